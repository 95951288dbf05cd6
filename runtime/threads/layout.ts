// The memory that all threads share, and where things are in it.
import { threadError } from "./errors.js";

/** Sets of threads are the bits of one word. Thread 0 is the main one. */
export const MAX_THREADS = 32;

// The words of `control`. A commit reads these three together, so they share a cache line.
/** Even: how many commits there have been, doubled. Odd: locked, by the thread in the other bits. */
export const VERSION = 0;
/** The threads that have tasks blocked on shared memory. */
export const WATCHERS = 1;
/** One more than the only thread that may commit, or 0 if all may. */
export const TOKEN = 2;

const LINE = 32;
export const STAMPS = LINE;
export const REGIONS = LINE + 1;
export const SHAPES_END = LINE + 2;

// Each thread's own words, from `wordsOf(thread)` on.
/** Counts the times that the thread has been told to look at its blocked tasks. */
export const SIGNAL = 0;
/** The version that the thread's lock replaced. */
export const REPLACED = 1;
/** The length of the journal of a commit that is being written back. */
export const JOURNALED = 2;
export const WANTS_TOKEN = 3;
/** It will never write again, so anyone may release what it holds. */
export const DEAD = 4;
const FENCE = 5;

export function wordsOf(thread: number): number {
  return LINE * (2 + thread);
}

/** For each bucket of addresses, the threads to signal when one is written. */
export const WATCHES = wordsOf(MAX_THREADS);
export const BUCKETS = 1 << 12;
/** The text of the declared shapes, a UTF-16 unit a word. */
export const SHAPES = WATCHES + BUCKETS;
export const CONTROL_WORDS = SHAPES + (1 << 16);

export const WRITE_LIMIT = 1 << 22;
/** A short journal goes in its thread's own part, which stays in that core's cache. */
export const SHORT_JOURNAL = 512;
export const LONG_JOURNAL = SHORT_JOURNAL * MAX_THREADS;

/** Every location is one double, which holds any element type and any reference exactly. */
export const SLOT_BYTES = 8;
const SMALLEST_HEAP = 1 << 20;
const LARGEST_HEAP = 1 << 30;
/** Pages that are never touched take no memory. */
let heapBytes = 1 << 28;

export interface Buffers {
  control: SharedArrayBuffer;
  heap: SharedArrayBuffer;
  journal: SharedArrayBuffer;
}

let buffers: Buffers | null = null;
export let control: Int32Array;
export let heap: Float64Array;
/** Pairs of address and value, from which another thread can finish a commit. */
export let journal: Float64Array;
export let thread = 0;
export let own = wordsOf(0);

export function attach(given: Buffers, id: number): void {
  buffers = given;
  control = new Int32Array(given.control);
  heap = new Float64Array(given.heap);
  journal = new Float64Array(given.journal);
  thread = id;
  own = wordsOf(id);
}

export function openHeap(): Buffers {
  if (buffers !== null) return buffers;
  if (typeof SharedArrayBuffer !== "function" || !Atomics.waitAsync) throw threadError("no-shared-memory", []);
  const made = {
    control: new SharedArrayBuffer(CONTROL_WORDS * 4),
    heap: new SharedArrayBuffer(heapBytes),
    journal: new SharedArrayBuffer((LONG_JOURNAL + 2 * WRITE_LIMIT) * SLOT_BYTES),
  };
  attach(made, 0);
  return made;
}

export function checkHeapSize(bytes: number): void {
  if (!(bytes >= SMALLEST_HEAP && bytes <= LARGEST_HEAP)) {
    throw new RangeError(`The shared heap must have ${SMALLEST_HEAP} to ${LARGEST_HEAP} bytes, not ${String(bytes)}.`);
  }
}

export function setHeapSize(bytes: number): void {
  checkHeapSize(bytes);
  const rounded = Math.ceil(bytes / 1024) * 1024;
  if (buffers !== null && rounded !== heapBytes) throw threadError("heap-in-use", []);
  heapBytes = rounded;
}

/** Keeps plain accesses before it from being overtaken by an atomic load after it. */
export function fence(): void {
  Atomics.store(control, own + FENCE, 0);
}

/** These processors never let a load overtake an earlier one. */
const ORDERED_LOADS = ["x64", "ia32"].includes(globalThis.process?.arch);

/** The version, as of a time after every earlier read of the heap. */
export function versionAfterReads(): number {
  if (!ORDERED_LOADS) fence();
  return Atomics.load(control, VERSION);
}
