// The two things that a thread can hold. The lock covers a write-back, and holds up readers too, for a moment. The
// token makes its holder the only thread that may commit, for as long as it likes, while others go on reading.
import { control, DEAD, heap, journal, JOURNALED, LONG_JOURNAL, MAX_THREADS, own, REPLACED } from "./layout.js";
import { SHORT_JOURNAL, thread, TOKEN, VERSION, WANTS_TOKEN, wordsOf } from "./layout.js";

/** A write-back is shorter than a sleep, so a thread looks this often before it takes one. */
const SPINS = 200;
/** Milliseconds. Releasing the lock wakes nobody, which keeps a commit cheap. */
const NAP = 0.05;
const LONGEST_NAP = 10;

/** A page's main thread is not allowed to. */
const canSleep = !("document" in globalThis) || "process" in globalThis;

function sleep(word: number, value: number, ms: number): void {
  if (canSleep) Atomics.wait(control, word, value, ms);
}

function isDead(other: number): boolean {
  return Atomics.load(control, wordsOf(other) + DEAD) !== 0;
}

/** Waits until nothing is being written back. */
export function stableVersion(): number {
  for (let turns = 0; ; turns++) {
    const version = Atomics.load(control, VERSION);
    if ((version & 1) === 0) return version;
    if (turns < SPINS) continue;
    if (isDead(version >> 1)) releaseHeldBy(version >> 1);
    else sleep(VERSION, version, Math.min(NAP * (1 + turns - SPINS), LONGEST_NAP));
  }
}

/** Gives the version to unlock with, if nothing is written. `version` is a guess at it. */
export function lock(version: number): number {
  for (; ; version = stableVersion()) {
    control[own + REPLACED] = version;
    if (Atomics.compareExchange(control, VERSION, version, 2 * thread + 1) === version) break;
  }
  // The main thread is stopping this one, and others count on it never to write again.
  while (control[own + DEAD] !== 0) sleep(own + DEAD, 1, Infinity);
  return version;
}

export function unlock(version: number): void {
  Atomics.store(control, VERSION, version);
}

export function journalStart(writer: number, length: number): number {
  return length <= SHORT_JOURNAL ? writer * SHORT_JOURNAL : LONG_JOURNAL;
}

/** Copies a thread's journal to the heap. Doing it twice does no harm. */
export function writeBack(writer: number): void {
  const length = control[wordsOf(writer) + JOURNALED];
  const start = journalStart(writer, length);
  for (let at = start; at < start + length; at += 2) heap[journal[at]] = journal[at + 1];
  control[wordsOf(writer) + JOURNALED] = 0;
}

/** How many of this thread's transactions hold the token. One can run beneath another, in held output. */
let holds = 0;

export function tokenIsElsewhere(): boolean {
  return holds === 0 && Atomics.load(control, TOKEN) !== 0;
}

/** Sleeps until the token is free or this thread's, or until the deadline. False at the deadline. */
export function awaitToken(deadline: number): boolean {
  for (let turns = 0; ; turns++) {
    const holder = Atomics.load(control, TOKEN) - 1;
    if (holder < 0 || holder === thread) return true;
    if (turns < SPINS) continue;
    const left = deadline - now();
    if (left <= 0) return false;
    if (isDead(holder)) releaseHeldBy(holder);
    else sleep(TOKEN, holder + 1, Math.min(left, LONGEST_NAP));
  }
}

export const now = performance.now.bind(performance);

/** False if the token did not come within `patience` milliseconds. */
export function takeToken(patience: number): boolean {
  if (holds === 0 && Atomics.compareExchange(control, TOKEN, 0, thread + 1) !== 0) {
    Atomics.store(control, own + WANTS_TOKEN, 1);
    let deadline = now() + patience;
    for (;;) {
      const holder = Atomics.compareExchange(control, TOKEN, 0, thread + 1);
      if (holder === 0 || holder === thread + 1) break;
      if (awaitToken(deadline)) continue;
      if (Atomics.exchange(control, own + WANTS_TOKEN, 0) === 1) return false;
      // Its holder has already picked this thread to be next.
      deadline = Infinity;
    }
    Atomics.store(control, own + WANTS_TOKEN, 0);
  }
  holds++;
  return true;
}

/** The token goes round the threads that want it, so that none starves. */
function passToken(holder: number): void {
  let next = 0;
  for (let step = 1; step < MAX_THREADS && next === 0; step++) {
    const other = (holder + step) % MAX_THREADS;
    const wants = wordsOf(other) + WANTS_TOKEN;
    if (control[wants] === 1 && Atomics.exchange(control, wants, 0) === 1) next = other + 1;
  }
  Atomics.store(control, TOKEN, next);
  Atomics.notify(control, TOKEN);
}

export function releaseToken(): void {
  if (--holds === 0) passToken(thread);
}

function releaseHeldBy(dead: number): void {
  Atomics.compareExchange(control, VERSION, 2 * dead + 1, (control[wordsOf(dead) + REPLACED] + 2) | 0);
  if (Atomics.compareExchange(control, TOKEN, dead + 1, 0) === dead + 1) Atomics.notify(control, TOKEN);
}

/** For a thread that runs no more of the program: finishes its commit, if it was in one, and frees what it held. */
export function bury(dead: number): void {
  writeBack(dead);
  Atomics.store(control, wordsOf(dead) + WANTS_TOKEN, 0);
  Atomics.store(control, wordsOf(dead) + DEAD, 1);
  releaseHeldBy(dead);
}

/** After this, a running thread can be terminated at any instruction. */
export function condemn(other: number): void {
  const version = lock(stableVersion());
  Atomics.store(control, wordsOf(other) + DEAD, 1);
  unlock(version);
}
