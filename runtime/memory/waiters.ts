// Blocked waiters, and the locations that wake them.
import { boundary } from "./boundary.js";
import { EVERY_BIT, readMask } from "./masks.js";
import { r } from "./registers.js";
import { supervisor } from "./supervisor.js";
import { ALL } from "./transaction.js";
import { addToIndex, FEW_READS, indexed, isIndexed, lookUpWaiters, removeFromIndex } from "./waiter-index.js";
import { PARKED, Waiting, type Waiter } from "./waiter.js";

/** Something to know of while a waiter waits, such as a timer. It is read like a location, under the key `INTEREST`. */
export interface Interest {
  watch(waiter: Waiter): void;
  unwatch(waiter: Waiter): void;
}
export const INTEREST = Symbol("interest");

// A waiter that waits briefly would spend most of its time entering and leaving an index. So the latest few are kept in a
// list that each write scans, and only older ones, or those that read much, are indexed.
const RECENT = 4;
const recent: Waiter[] = [];

const woken: Waiter[] = [];
let tickets = 0;

export const waiters = {
  count: 0,
  /** Has at least the bits of every key that is waited on. */
  mask: 0,
  /** The same for the index alone. */
  indexMask: 0,
};

export function parked(): Waiter[] {
  return recent.concat(indexed).sort(byTicket);
}

function byTicket(a: Waiter, b: Waiter): number {
  return a.waiting!.ticket - b.waiting!.ticket;
}

/** Parks a waiter on the reads in `waiter.waiting`. */
export function park(waiter: Waiter): void {
  boundary?.parks(waiter);
  const waiting = waiter.waiting!;
  waiter.flags |= PARKED;
  waiting.ticket = ++tickets;
  waiters.count++;
  const { reads, length } = waiting;
  let plain = length <= FEW_READS;
  for (let at = 1; at < length; at += 2) if (typeof reads[at] === "symbol" && reads[at] === INTEREST) plain = false;
  // Where every fragment logs, working out the bits would cost a short wait more than they save.
  r.watch |= waiters.mask |= waiting.mask = r.blocksAnywhere ? EVERY_BIT : maskOfReads(waiting);
  if (!plain) return moveToIndex(waiter);
  if (recent.length === RECENT) moveToIndex(recent.shift()!);
  recent.push(waiter);
}

function maskOfReads({ reads, length }: Waiting): number {
  let mask = 0;
  for (let at = 1; at < length; at += 2) mask |= readMask(reads[at]);
  return mask;
}

function moveToIndex(waiter: Waiter): void {
  const waiting = waiter.waiting!;
  const { reads, length } = waiting;
  // A list that has grown has room to spare, which a long wait should not keep.
  if (reads.length > 4) waiting.reads = reads.slice(0, length);
  if (waiting.mask === EVERY_BIT) waiting.mask = maskOfReads(waiting);
  waiters.indexMask |= waiting.mask;
  addToIndex(waiter, waiting);
  for (let at = 0; at < length; at += 2) if (reads[at + 1] === INTEREST) (reads[at] as Interest).watch(waiter);
}

/** Takes a waiter off every list, so that it leaks nothing and is not woken twice. */
export function unpark(waiter: Waiter): void {
  waiter.flags &= ~PARKED;
  waiters.count--;
  if (waiter.waiting!.place >= 0) leaveIndex(waiter);
  let kept = 0;
  let mask = waiters.indexMask;
  for (let at = 0; at < recent.length; at++) {
    const other = recent[at];
    if (other === waiter) continue;
    mask |= other.waiting!.mask;
    recent[kept++] = other;
  }
  if (kept < recent.length) recent.pop();
  waiters.mask = mask;
}

function leaveIndex(waiter: Waiter): void {
  const { reads, length } = waiter.waiting!;
  if (removeFromIndex(waiter, waiter.waiting!)) waiters.indexMask = 0;
  for (let at = 0; at < length; at += 2) if (reads[at + 1] === INTEREST) (reads[at] as Interest).unwatch(waiter);
}

function collect(waiter: Waiter): void {
  if ((waiter.flags & PARKED) === 0) return;
  waiter.flags &= ~PARKED;
  woken.push(waiter);
}

const { isPrototypeOf } = Object.prototype;

function collectIfReader(waiter: Waiter, target: object, key: unknown): void {
  if (hasRead(waiter, target, key)) collect(waiter);
}

function hasRead(waiter: Waiter, target: object, key: unknown): boolean {
  const { reads, length } = waiter.waiting!;
  // The last reads are those of the condition.
  for (let at = length - 2; at >= 0; at -= 2) {
    const read = reads[at + 1];
    const sameKey = read === key || (read !== read && key !== key);
    const overlaps =
      reads[at] === target
        ? sameKey || read === ALL || key === ALL
        : (sameKey || key === ALL) && isPrototypeOf.call(target, reads[at] as object);
    if (overlaps) return true;
  }
  return false;
}

/** Finds the waiters that read a location. `releaseWoken` schedules them. */
export function wake(target: object, key: unknown): void {
  const buffer = supervisor.bufferOf?.(target);
  if (buffer) wake(buffer, ALL);
  for (let i = 0; i < recent.length; i++) collectIfReader(recent[i], target, key);
  if (indexed.length !== 0 && (waiters.indexMask & readMask(key)) !== 0)
    lookUpWaiters(target, key, collect, collectIfReader);
}

/** Schedules the waiters that `wake` found, oldest first. */
export function releaseWoken(): void {
  if (woken.length === 0) return;
  if (woken.length > 1) woken.sort((a, b) => byTicket(b, a));
  while (woken.length !== 0) {
    const waiter = woken.pop()!;
    unpark(waiter);
    supervisor.ready(waiter);
  }
}

/** False if a write to the location is sure to wake nobody. */
export function isWaitedOn(target: object, key: unknown): boolean {
  if ((waiters.indexMask & readMask(key)) !== 0 && isIndexed(target, key)) return true;
  for (let at = 0; at < recent.length; at++) if (hasRead(recent[at], target, key)) return true;
  return supervisor.bufferOf !== null;
}
