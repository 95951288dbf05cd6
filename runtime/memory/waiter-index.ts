// Parked tasks by the locations that they read.
import { isObject } from "../core/registers.js";
import type { Task, Waiting } from "../core/task.js";
import { ALL } from "./transaction.js";

type ByKey = Map<unknown, Task | Set<Task>>;

/** A list of reads up to this long is scanned for a key. */
export const FEW_READS = 16;

/** Most targets have one waiter, which has read little. It stands here itself, and its keys are among its reads. */
const index = new Map<object, Task | ByKey>();

export function isInherited(target: object, key: unknown): boolean {
  return key !== ALL && typeof key !== "number" && !isObject(key) && !Object.hasOwn(target, key as PropertyKey);
}

function addUnder(keys: ByKey, key: unknown, task: Task): void {
  const present = keys.get(key);
  if (present instanceof Set) present.add(task);
  else keys.set(key, present === undefined || present === task ? task : new Set([present, task]));
}

function byKey(target: object, entry: Task | ByKey | undefined): ByKey {
  if (entry instanceof Map) return entry;
  const keys: ByKey = new Map();
  const reads = entry?.waiting!.reads;
  for (let at = 0; entry && at < entry.waiting!.length; at += 2)
    if (reads![at] === target) addUnder(keys, reads![at + 1], entry);
  index.set(target, keys);
  return keys;
}

/** A task that read nothing is filed here, since the index also serves to list them all. */
const NOWHERE = {};
const NONE: unknown[] = [];

export function addToIndex(task: Task, waiting: Waiting): void {
  const { reads, length } = waiting;
  waiting.beyond = NONE;
  for (let at = 0; at < length; at += 2) {
    let target = reads[at] as object | null;
    const key = reads[at + 1];
    const entry = index.get(target!);
    if (entry === undefined && length <= FEW_READS) index.set(target!, task);
    else if (entry !== task) addUnder(byKey(target!, entry), key, task);
    // A read of a missing property depends on the prototypes too.
    while (isInherited(target!, key) && (target = Object.getPrototypeOf(target)) !== null) addBeyond(task, target, key);
  }
  if (length === 0) addBeyond(task, NOWHERE, ALL);
}

function addBeyond(task: Task, target: object, key: unknown): void {
  const waiting = task.waiting!;
  if (waiting.beyond === NONE) waiting.beyond = [];
  waiting.beyond!.push(target, key);
  addUnder(byKey(target, index.get(target)), key, task);
}

function remove(task: Task, pairs: unknown[], length: number): void {
  for (let at = 0; at < length; at += 2) {
    const target = pairs[at] as object;
    const entry = index.get(target);
    if (entry instanceof Map) {
      const present = entry.get(pairs[at + 1]);
      if (present === task || (present instanceof Set && present.delete(task) && present.size === 0))
        entry.delete(pairs[at + 1]);
    }
    if (entry === task || (entry instanceof Map && entry.size === 0)) index.delete(target);
  }
}

/** True if the index is then empty. */
export function removeFromIndex(task: Task, waiting: Waiting): boolean {
  remove(task, waiting.reads, waiting.length);
  remove(task, waiting.beyond!, waiting.beyond!.length);
  waiting.beyond = null;
  return index.size === 0;
}

function each(tasks: Task | Set<Task> | undefined, visit: (task: Task) => void): void {
  if (tasks instanceof Set) tasks.forEach(visit);
  else if (tasks !== undefined) visit(tasks);
}

/** `found` gets the tasks that wait on the location, and `candidate` one whose reads have to be scanned. */
export function lookUpWaiters(
  target: object,
  key: unknown,
  found: (task: Task) => void,
  candidate: (task: Task, target: object, key: unknown) => void,
): void {
  const entry = index.get(target);
  if (entry === undefined) return;
  if (!(entry instanceof Map)) return candidate(entry, target, key);
  if (key === ALL) return entry.forEach((tasks) => each(tasks, found));
  each(entry.get(key), found);
  each(entry.get(ALL), found);
}

export function forEachIndexed(visit: (task: Task) => void): void {
  for (const target of index.keys()) lookUpWaiters(target, ALL, visit, visit);
}
