// Blocked tasks, and the locations that wake them.
import { schedule } from "../core/loop.js";
import { PARKED, type Task } from "../core/task.js";
import { watchExit } from "../core/exit.js";
import { overlap } from "./reads.js";
import { ALL, readMask } from "./transaction.js";
import { addToIndex, FEW_READS, indexed, lookUpWaiters, removeFromIndex } from "./waiter-index.js";

/** Something to know of while a task waits, such as a timer. It is read like a location, under the key `INTEREST`. */
export interface Interest {
  watch(task: Task): void;
  unwatch(task: Task): void;
}
export const INTEREST = Symbol("interest");

// A task that waits briefly would spend most of its time entering and leaving an index. So the latest few are kept in a
// list that each write scans, and only older ones, or those that read much, are indexed.
const RECENT_TASKS = 4;
const recent: Task[] = [];

const woken: Task[] = [];
let tickets = 0;

export const waiters = {
  count: 0,
  /** Has at least the bits of every key that is waited on. */
  mask: 0,
  /** The same for the index alone. */
  indexMask: 0,
};

export function parkedTasks(): Task[] {
  return recent.concat(indexed).sort(byTicket);
}

function byTicket(a: Task, b: Task): number {
  return a.waiting!.ticket - b.waiting!.ticket;
}

/** Parks a task on the reads in `task.waiting`. */
export function park(task: Task): void {
  const waiting = task.waiting!;
  task.flags |= PARKED;
  waiting.ticket = ++tickets;
  waiters.count++;
  watchExit();
  const { reads, length } = waiting;
  let plain = length <= FEW_READS;
  let mask = 0;
  for (let at = 1; at < length; at += 2) {
    const key = reads[at];
    if (typeof key === "symbol" && key === INTEREST) plain = false;
    mask |= readMask(key);
  }
  waiters.mask |= waiting.mask = mask;
  if (!plain) return moveToIndex(task);
  if (recent.length === RECENT_TASKS) moveToIndex(recent.shift()!);
  recent.push(task);
}

function moveToIndex(task: Task): void {
  const waiting = task.waiting!;
  const { reads, length } = waiting;
  // A list that has grown has room to spare, which a long wait should not keep.
  if (reads.length > 4) waiting.reads = reads.slice(0, length);
  waiters.indexMask |= waiting.mask;
  addToIndex(task, waiting);
  for (let at = 0; at < length; at += 2) if (reads[at + 1] === INTEREST) (reads[at] as Interest).watch(task);
}

/** Takes a task off every list, so that it leaks nothing and is not woken twice. */
export function unpark(task: Task): void {
  task.flags &= ~PARKED;
  waiters.count--;
  if (task.waiting!.place >= 0) leaveIndex(task);
  let kept = 0;
  let mask = waiters.indexMask;
  for (let at = 0; at < recent.length; at++) {
    const other = recent[at];
    if (other === task) continue;
    mask |= other.waiting!.mask;
    recent[kept++] = other;
  }
  if (kept < recent.length) recent.pop();
  waiters.mask = mask;
}

function leaveIndex(task: Task): void {
  const { reads, length } = task.waiting!;
  if (removeFromIndex(task, task.waiting!)) waiters.indexMask = 0;
  for (let at = 0; at < length; at += 2) if (reads[at + 1] === INTEREST) (reads[at] as Interest).unwatch(task);
}

function collect(task: Task): void {
  if ((task.flags & PARKED) === 0) return;
  task.flags &= ~PARKED;
  woken.push(task);
}

const { isPrototypeOf } = Object.prototype;

function collectIfReader(task: Task, target: object, key: unknown): void {
  const { reads, length } = task.waiting!;
  // The last reads are those of the condition.
  for (let at = length - 2; at >= 0; at -= 2) {
    const read = reads[at + 1];
    const sameKey = read === key || (read !== read && key !== key);
    const overlaps =
      reads[at] === target
        ? sameKey || read === ALL || key === ALL
        : (sameKey || key === ALL) && isPrototypeOf.call(target, reads[at] as object);
    if (overlaps) return collect(task);
  }
}

/** Finds the tasks that read a location. `releaseWoken` schedules them. */
export function wake(target: object, key: unknown): void {
  const buffer = overlap.bufferOf?.(target);
  if (buffer) wake(buffer, ALL);
  for (let i = 0; i < recent.length; i++) collectIfReader(recent[i], target, key);
  if ((waiters.indexMask & readMask(key)) !== 0) lookUpWaiters(target, key, collect, collectIfReader);
}

/** Schedules the tasks that `wake` found, oldest first. */
export function releaseWoken(): void {
  if (woken.length === 0) return;
  if (woken.length > 1) woken.sort((a, b) => byTicket(b, a));
  while (woken.length !== 0) {
    const task = woken.pop()!;
    unpark(task);
    schedule(task);
  }
}
