// The ready tasks, first in, first out.
import { filled } from "../base/values.js";
import { PARKED, Waiting } from "../memory/waiter.js";
import { NO_ARGUMENTS } from "./callees.js";
import { BATCH, DROPPED, Task } from "./task.js";

/** The `input` of a task that stands for a run of forks of one function, whose tasks nobody has asked for yet. */
export interface Batch {
  /** Empty lists are left out. */
  argumentLists: unknown[][];
  count: number;
  taken: number;
  latest: Task | null;
}

const SMALL = 16;

/** A ring whose size is a power of two. */
const queue = { ring: filled<Task | null>(SMALL, null), mask: SMALL - 1, head: 0, tail: 0 };

export function enqueue(task: Task): void {
  queue.ring[queue.tail] = task;
  if ((queue.tail = (queue.tail + 1) & queue.mask) === queue.head) grow();
}

function grow(): void {
  const { ring, head } = queue;
  queue.ring = ring.slice(head).concat(ring.slice(0, head), filled(ring.length, null));
  queue.head = 0;
  queue.tail = ring.length;
  queue.mask = ring.length * 2 - 1;
}

export function dequeue(): Task | null {
  const { ring, head } = queue;
  const task = ring[head];
  if (task === null) return null;
  if (task.flags & BATCH) return nextOfBatch(task);
  ring[head] = null;
  queue.head = (head + 1) & queue.mask;
  return task;
}

function nextOfBatch(task: Task): Task | null {
  const batch = task.input as Batch;
  const args = batch.argumentLists[batch.taken++] ?? NO_ARGUMENTS;
  if (batch.taken < batch.count) {
    const next = new Task(task.frame, task.site, args);
    next.flags = DROPPED;
    // If the one before has blocked, this one is likely to, and tracking its reads saves a second attempt.
    if (batch.latest !== null && batch.latest.flags & PARKED) (next.waiting = new Waiting()).credit = 1;
    return (batch.latest = next);
  }
  task.flags = DROPPED;
  task.input = args;
  return dequeue();
}

/** Makes the queue seem empty, until the result is called. */
export function stallQueue(): () => void {
  if ((queue.head = (queue.head - 1) & queue.mask) === queue.tail) grow();
  let stalled = true;
  return () => {
    if (stalled) queue.head = (queue.head + 1) & queue.mask;
    stalled = false;
  };
}

/** The ready tasks. One that stands for a batch comes once for each fork. */
export function queued(): Task[] {
  const { ring, head } = queue;
  return [...ring.slice(head), ...ring.slice(0, head)].flatMap((task) => {
    const batch = task !== null && task.flags & BATCH ? (task.input as Batch) : null;
    return task === null ? [] : filled(batch ? batch.count - batch.taken : 1, task);
  });
}

/** Gives back the memory of a queue that was once long. It has to be empty. */
export function shrinkQueue(): void {
  queue.ring.length = SMALL;
  queue.mask = SMALL - 1;
  queue.head = queue.tail = 0;
}
