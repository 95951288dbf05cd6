// Blocked tasks, and the locations that wake them.
import { schedule } from "../core/loop.js";
import { isObject } from "../core/registers.js";
import { PARKED, type Task } from "../core/task.js";
import { watchExit } from "../core/exit.js";
import { overlap } from "./reads.js";
import { ALL, readMask } from "./transaction.js";

/** Something to know of while a task waits, such as a timer. It is read like a location, under the key `INTEREST`. */
export interface Interest {
  watch(task: Task): void;
  unwatch(task: Task): void;
}
export const INTEREST = Symbol("interest");

// A task that waits briefly would spend most of its time entering and leaving an index. So the latest few are kept in a
// list that each write scans, and only older ones, or those that read much, are indexed.
const RECENT_TASKS = 4;
const RECENT_READS = 16;
const recent: Task[] = [];

/** One task's wait on one location, in a ring with the others on that location. */
class Watch {
  previous: Watch = this;
  next: Watch = this;

  constructor(
    readonly task: Task,
    readonly target: object,
    readonly key: unknown,
    readonly sibling: Watch | null,
  ) {}
}

/** Most targets are watched under one key, and are spared a map. */
const index = new Map<object, Watch | Map<unknown, Watch>>();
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
  const tasks = new Set(recent);
  for (const entry of index.values()) {
    for (const first of entry instanceof Watch ? [entry] : entry.values()) {
      let watch = first;
      do tasks.add(watch.task);
      while ((watch = watch.next) !== first);
    }
  }
  return [...tasks].sort(byTicket);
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
  let plain = length <= RECENT_READS;
  let mask = 0;
  for (let at = 1; at < length; at += 2) {
    const key = reads[at];
    if (typeof key === "symbol" && key === INTEREST) plain = false;
    mask |= readMask(key);
  }
  waiters.mask |= waiting.mask = mask;
  if (!plain) return addToIndex(task);
  if (recent.length === RECENT_TASKS) addToIndex(recent.shift()!);
  recent.push(task);
}

function addToIndex(task: Task): void {
  const waiting = task.waiting!;
  const { length } = waiting;
  // The list has room to spare, which a long wait should not keep.
  const reads = (waiting.reads = waiting.reads.slice(0, length));
  waiters.indexMask |= waiting.mask;
  let last: Watch | null = null;
  for (let at = 0; at < length; at += 2) {
    const key = reads[at + 1];
    let target = reads[at] as object | null;
    if (key === INTEREST) {
      (target as Interest).watch(task);
      continue;
    }
    // A read of a missing property depends on the prototypes too.
    for (; target !== null; target = isInherited(target, key) ? Object.getPrototypeOf(target) : null) {
      link((last = new Watch(task, target, key, last)));
    }
  }
  // The index also serves to list the parked tasks, so each needs an entry.
  if (last === null) link((last = new Watch(task, waiters, null, null)));
  waiting.watches = last;
}

export function isInherited(target: object, key: unknown): boolean {
  return key !== ALL && typeof key !== "number" && !isObject(key) && !Object.hasOwn(target, key as PropertyKey);
}

function link(watch: Watch): void {
  let entry = index.get(watch.target);
  if (entry === undefined) return void index.set(watch.target, watch);
  if (entry instanceof Watch && !Object.is(entry.key, watch.key)) {
    index.set(watch.target, (entry = new Map([[entry.key, entry]])));
  }
  const first = entry instanceof Watch ? entry : entry.get(watch.key);
  if (first === undefined) return void (entry as Map<unknown, Watch>).set(watch.key, watch);
  watch.previous = first.previous;
  watch.next = first;
  first.previous = first.previous.next = watch;
}

function unlink(watch: Watch): void {
  const { target, key, previous, next } = watch;
  previous.next = next;
  next.previous = previous;
  const entry = index.get(target)!;
  if (entry instanceof Watch) {
    if (next === watch) index.delete(target);
    else if (entry === watch) index.set(target, next);
  } else if (next !== watch) entry.set(key, next);
  else if (entry.delete(key) && entry.size === 0) index.delete(target);
}

/** Takes a task off every list, so that it leaks nothing and is not woken twice. */
export function unpark(task: Task): void {
  task.flags &= ~PARKED;
  waiters.count--;
  if (task.waiting!.watches !== null) removeFromIndex(task);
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

function removeFromIndex(task: Task): void {
  const { reads, length, watches } = task.waiting!;
  for (let watch = watches as Watch | null; watch !== null; watch = watch.sibling) unlink(watch);
  task.waiting!.watches = null;
  if (index.size === 0) waiters.indexMask = 0;
  for (let at = 0; at < length; at += 2) if (reads[at + 1] === INTEREST) (reads[at] as Interest).unwatch(task);
}

function collect(task: Task): void {
  if ((task.flags & PARKED) === 0) return;
  task.flags &= ~PARKED;
  woken.push(task);
}

function collectRing(first: Watch | undefined): void {
  if (first === undefined) return;
  let watch = first;
  do collect(watch.task);
  while ((watch = watch.next) !== first);
}

const { isPrototypeOf } = Object.prototype;

/** Finds the tasks that read a location. `releaseWoken` schedules them. */
export function wake(target: object, key: unknown): void {
  const buffer = overlap.bufferOf?.(target);
  if (buffer) wake(buffer, ALL);
  for (let i = 0; i < recent.length; i++) {
    const { reads, length } = recent[i].waiting!;
    // The last reads are those of the condition.
    for (let at = length - 2; at >= 0; at -= 2) {
      const read = reads[at + 1];
      const sameKey = read === key || (read !== read && key !== key);
      if (
        reads[at] === target
          ? sameKey || read === ALL || key === ALL
          : sameKey && isPrototypeOf.call(target, reads[at] as object)
      ) {
        collect(recent[i]);
        break;
      }
    }
  }
  if (waiters.indexMask !== 0) wakeIndexed(target, key);
}

function wakeIndexed(target: object, key: unknown): void {
  const entry = index.get(target);
  if (entry === undefined) return;
  if (entry instanceof Watch) {
    if (Object.is(entry.key, key) || entry.key === ALL || key === ALL) collectRing(entry);
  } else if (key === ALL) entry.forEach(collectRing);
  else {
    collectRing(entry.get(key));
    collectRing(entry.get(ALL));
  }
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
