// Tasks that are blocked on shared memory, and the signals between threads that wake them.
//
// No wake-up is lost: a sleeper sets its bits and then looks at the values again, while a writer writes and then looks
// at the bits, so at least one of them sees the other.
import { schedule } from "../tasks/loop.js";
import { machine } from "../tasks/machine.js";
import { r } from "../memory/registers.js";
import type { Task } from "../tasks/task.js";
import { Cell } from "../memory/variables.js";
import { INTEREST, unpark, type Interest } from "../memory/waiters.js";
import { BUCKETS, control, heap, own, SIGNAL, thread, VERSION, WATCHERS, WATCHES, wordsOf } from "./layout.js";

/** Values by address. Null stands for a location that was seen to change. */
type Seen = Map<number, number | null>;

/** What tasks have read since they last parked. */
const seenBy = new WeakMap<Task, Seen>();
const sleepers = new Map<Task, Seen>();
const buckets = new Map<number, Set<Task>>();

export const signals = {
  /** This thread has dealt with every signal up to this one. */
  handled: 0,
  listening: false,
  /** Called when this thread has been signalled, and when it has signalled another. */
  onSignal: null as (() => void) | null,
};

function bucketOf(address: number): number {
  return WATCHES + ((address ^ (address >>> 12)) & (BUCKETS - 1));
}

/** Remembers a read, in case the task blocks. */
export function noteSeen(task: Task, address: number, value: number): void {
  let seen = seenBy.get(task);
  if (seen === undefined) seenBy.set(task, (seen = new Map()));
  seen.set(address, !seen.has(address) || Object.is(seen.get(address), value) ? value : null);
}

function wakeIfChanged(task: Task): void {
  for (const [address, value] of sleepers.get(task) ?? []) {
    if (Object.is(heap[address], value)) continue;
    unpark(task);
    return schedule(task);
  }
}

const interest: Interest = {
  watch(task: Task) {
    const seen = seenBy.get(task);
    if (seen === undefined) return;
    seenBy.delete(task);
    sleepers.set(task, seen);
    listen();
    if (sleepers.size === 1) Atomics.or(control, WATCHERS, 1 << thread);
    for (const address of seen.keys()) {
      const bucket = bucketOf(address);
      const tasks = buckets.get(bucket);
      if (tasks !== undefined) tasks.add(task);
      else {
        buckets.set(bucket, new Set([task]));
        Atomics.or(control, bucket, 1 << thread);
      }
    }
    Atomics.load(control, VERSION);
    // The task is still being parked.
    queueMicrotask(() => wakeIfChanged(task));
  },

  unwatch(task: Task) {
    const seen = sleepers.get(task);
    if (seen === undefined) return;
    sleepers.delete(task);
    if (sleepers.size === 0) Atomics.and(control, WATCHERS, ~(1 << thread));
    for (const address of seen.keys()) {
      const bucket = bucketOf(address);
      const tasks = buckets.get(bucket);
      if (tasks?.delete(task) && tasks.size === 0) buckets.delete(bucket);
    }
  },
};

/** Only a name, for the report of tasks that are blocked for ever. */
const SHARED_MEMORY = new Cell(undefined, "shared memory");

/** If the current task blocks, it also waits for what `noteSeen` was told. */
export function dependOnHeap(): void {
  if (!r.tracking) return;
  machine.read(SHARED_MEMORY, "v");
  machine.read(interest, INTEREST);
}

/** Wakes this thread's tasks whose reads have changed. */
export function handleSignals(): void {
  const signal = Atomics.load(control, own + SIGNAL);
  if (signal === signals.handled) return;
  signals.handled = signal;
  for (const [bucket, tasks] of buckets) {
    // A writer clears the bits that it has acted on, so a busy location costs it one signal and not one a commit.
    if (control[bucket] & (1 << thread)) continue;
    Atomics.or(control, bucket, 1 << thread);
    Atomics.load(control, VERSION);
    for (const task of tasks) wakeIfChanged(task);
  }
  signals.onSignal?.();
}

export function listen(): void {
  if (signals.listening) return;
  signals.listening = true;
  const wait = Atomics.waitAsync(control, own + SIGNAL, signals.handled);
  void Promise.resolve(wait.value).then(() => {
    signals.listening = false;
    handleSignals();
    listen();
  });
}

export function anyoneWatches(): boolean {
  return Atomics.load(control, WATCHERS) !== 0;
}

/** The threads to signal for a write. */
export function takeWatchers(address: number): number {
  const bucket = bucketOf(address);
  return Atomics.load(control, bucket) === 0 ? 0 : Atomics.exchange(control, bucket, 0);
}

export function signal(threads: number): void {
  if (threads === 0) return;
  for (let rest = threads; rest !== 0; rest &= rest - 1) {
    const other = 31 - Math.clz32(rest & -rest);
    Atomics.add(control, wordsOf(other) + SIGNAL, 1);
    if (other === thread) queueMicrotask(handleSignals);
    else Atomics.notify(control, wordsOf(other) + SIGNAL);
  }
  signals.onSignal?.();
}

/** A thread has stopped, perhaps between a write and its signals. */
export function signalAllBut(dead: number): void {
  const others = Atomics.and(control, WATCHERS, ~(1 << dead)) & ~(1 << dead);
  for (let bucket = WATCHES; bucket < WATCHES + BUCKETS; bucket++) Atomics.store(control, bucket, 0);
  signal(others | Atomics.load(control, WATCHERS));
}
