// Parked waiters by the locations that they read.
import { isObject } from "../base/values.js";
import { r } from "./registers.js";
import { readMask } from "./masks.js";
import { ALL } from "./transaction.js";
import { Waiting, type Waiter } from "./waiter.js";

type ByKey = Map<unknown, Waiter | Set<Waiter>>;

/** A list of reads up to this long is scanned for a key. */
export const FEW_READS = 16;

/** Most targets have one waiter, which has read little. It stands here itself, and its keys are among its reads. */
const index = new Map<object, Waiter | ByKey>();

/** In no order. */
export const indexed: Waiter[] = [];

/** Most of what a waiter reads is never written, so a read is filed only once some write has had its key's bit. */
let filedBits = 0;

export function isInherited(target: object, key: unknown): boolean {
  if (key === ALL || isObject(key) || (typeof key === "number" && isCollection(target))) return false;
  return !Object.hasOwn(target, key as PropertyKey);
}

/** A number names an element or an entry of these, which is not inherited. */
function isCollection(target: object): boolean {
  return Object.getPrototypeOf(target) === Array.prototype || target instanceof Map || target instanceof Set;
}

function addUnder(keys: ByKey, key: unknown, waiter: Waiter): void {
  const present = keys.get(key);
  if (present instanceof Set) present.add(waiter);
  else keys.set(key, present === undefined || present === waiter ? waiter : new Set([present, waiter]));
}

function byKey(target: object, entry: Waiter | ByKey | undefined): ByKey {
  if (entry instanceof Map) return entry;
  const keys: ByKey = new Map();
  const reads = entry?.waiting!.reads;
  for (let at = 0; entry && at < entry.waiting!.length; at += 2)
    if (reads![at] === target && readMask(reads![at + 1]) & filedBits) addUnder(keys, reads![at + 1], entry);
  index.set(target, keys);
  return keys;
}

export function addToIndex(waiter: Waiter, waiting: Waiting): void {
  // Where fragments overlap, the prototypes may later show writes that will be undone.
  if (r.stepped) fileUnder(-1);
  waiting.place = indexed.push(waiter) - 1;
  if ((waiting.mask & filedBits) !== 0) file(waiter, filedBits, 0);
}

/** Files the reads that have one of `bits`, but none of `except`. */
function file(waiter: Waiter, bits: number, except: number): void {
  const { reads, length } = waiter.waiting!;
  for (let at = 0; at < length; at += 2) {
    let target = reads[at] as object | null;
    const key = reads[at + 1];
    if ((readMask(key) & bits) === 0 || (readMask(key) & except) !== 0) continue;
    const entry = index.get(target!);
    if (entry === undefined && length <= FEW_READS) index.set(target!, waiter);
    else if (entry !== waiter) addUnder(byKey(target!, entry), key, waiter);
    // A read of a missing property depends on the prototypes too.
    while (isInherited(target!, key) && (target = Object.getPrototypeOf(target)) !== null) {
      (waiter.waiting!.beyond ??= []).push(target, key);
      addUnder(byKey(target, index.get(target)), key, waiter);
    }
  }
}

function fileUnder(bits: number): void {
  const before = filedBits;
  if ((filedBits |= bits) !== before) for (let at = 0; at < indexed.length; at++) file(indexed[at], bits, before);
}

function remove(waiter: Waiter, pairs: unknown[], length: number): void {
  for (let at = 0; at < length; at += 2) {
    if ((readMask(pairs[at + 1]) & filedBits) === 0) continue;
    const target = pairs[at] as object;
    const entry = index.get(target);
    if (entry === waiter) index.delete(target);
    else if (entry instanceof Map) {
      const present = entry.get(pairs[at + 1]);
      if (present === waiter || (present instanceof Set && present.delete(waiter) && present.size === 0))
        entry.delete(pairs[at + 1]);
      if (entry.size === 0) index.delete(target);
    }
  }
}

/** True if the index is then empty. */
export function removeFromIndex(waiter: Waiter, waiting: Waiting): boolean {
  remove(waiter, waiting.reads, waiting.length);
  if (waiting.beyond !== null) remove(waiter, waiting.beyond, waiting.beyond.length);
  const last = indexed.pop()!;
  if (last !== waiter) indexed[(last.waiting!.place = waiting.place)] = last;
  waiting.place = -1;
  waiting.beyond = null;
  if (indexed.length === 0) filedBits = 0;
  return indexed.length === 0;
}

function each(waiters: Waiter | Set<Waiter> | undefined, visit: (waiter: Waiter) => void): void {
  if (waiters instanceof Set) waiters.forEach(visit);
  else if (waiters !== undefined) visit(waiters);
}

/** `found` gets the waiters that wait on the location, and `candidate` one whose reads have to be scanned. */
export function lookUpWaiters(
  target: object,
  key: unknown,
  found: (waiter: Waiter) => void,
  candidate: (waiter: Waiter, target: object, key: unknown) => void,
): void {
  fileUnder(readMask(key));
  const entry = index.get(target);
  if (entry === undefined) return;
  if (!(entry instanceof Map)) return candidate(entry, target, key);
  if (key === ALL) return entry.forEach((waiters) => each(waiters, found));
  each(entry.get(key), found);
  each(entry.get(ALL), found);
}

export function isIndexed(target: object, key: unknown): boolean {
  fileUnder(readMask(key));
  return index.has(target);
}
