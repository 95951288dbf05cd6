// The allocator keeps all its state in the heap and changes it in the caller's transaction, so it rolls back for free.
// A fragment that can still reach a freed block has read its header, and restarts before it could see the block reused.
//
// Blocks are never split or merged, so what was once a header is always one, and a stale reference finds no data there.
import { threadError } from "./errors.js";
import { control, heap, MAX_THREADS, SLOT_BYTES, STAMPS, thread } from "./layout.js";
import { load } from "./memory.js";
import type { Memory } from "./transaction.js";

/** A live block starts with its stamp and region, then its shape. A free one starts with -1, then the next. */
export const HEADER = 2;

/** A reference or a header is a stamp times this, plus half an address or a region's number. */
export const STAMP_UNIT = 2 ** 26;
export const LOW_BITS = STAMP_UNIT - 1;
const STAMP_BATCH = 1 << 10;
const STAMP_LIMIT = 1 << 27;

/** How much of the heap has been given out. */
const USED = 0;
// Each thread has its own chunk and free lists, so that allocating is seldom a conflict.
const ARENA = 128;
const CHUNK_NEXT = 0;
const CHUNK_END = 127;
const CHUNK = 1024;
const SMALL = 64;

export const REGION_TABLE = ARENA * (MAX_THREADS + 1);

export function regionLimit(): number {
  return heap.length >> 6;
}

let nextStamp = 0;

/** Tells one allocation from another at the same address, also from one that was rolled back. */
export function newStamp(): number {
  if (nextStamp % STAMP_BATCH === 0) nextStamp = (Atomics.add(control, STAMPS, STAMP_BATCH) & (STAMP_LIMIT - 1)) + 1;
  return nextStamp++;
}

/** Small sizes go up in twos, and the others in four steps to a doubling. */
function roundUp(slots: number): number {
  const step = slots <= SMALL ? 2 : 1 << (29 - Math.clz32(slots - 1));
  return (slots + step - 1) & -step;
}

function freeList(owner: number, size: number): number {
  const doublings = 25 - Math.clz32(size - 1);
  return ARENA * (owner + 1) + (size <= SMALL ? size / 2 : SMALL / 2 + 4 * doublings + (size >> (doublings + 4)) - 4);
}

function takeFresh(memory: Memory, size: number): number {
  const used = load(memory, USED);
  const start = REGION_TABLE + regionLimit() + used;
  if (start + size > heap.length) return 0;
  memory.store(USED, used + size);
  return start;
}

function takeFreed(memory: Memory, owner: number, size: number): number {
  const address = load(memory, freeList(owner, size));
  if (address === 0) return 0;
  // The rest of another thread's list comes along, so a thread that only allocates seldom has to look there.
  if (owner !== thread) memory.store(freeList(owner, size), 0);
  memory.store(freeList(thread, size), load(memory, address + 1));
  for (let at = address + HEADER; at < address + size; at++) if (!Object.is(memory.peek(at), 0)) memory.store(at, 0);
  memory.confirm();
  return address;
}

function takeFromChunk(memory: Memory, size: number): number {
  const arena = ARENA * (thread + 1);
  const next = memory.peek(arena + CHUNK_NEXT);
  if (next + size > load(memory, arena + CHUNK_END)) return 0;
  memory.store(arena + CHUNK_NEXT, next + size);
  return next;
}

/** Gives the address of a block whose `length` slots after the header are 0. */
export function allocate(memory: Memory, length: number): number {
  if (length > heap.length) throw heapFull(length);
  const size = roundUp(HEADER + length);
  let address = takeFreed(memory, thread, size) || takeFromChunk(memory, size);
  for (let other = 0; address === 0 && other < MAX_THREADS; other++) address = takeFreed(memory, other, size);
  if (address === 0 && size <= SMALL && (address = takeFresh(memory, CHUNK)) !== 0) {
    memory.store(ARENA * (thread + 1) + CHUNK_NEXT, address + size);
    memory.store(ARENA * (thread + 1) + CHUNK_END, address + CHUNK);
  }
  address ||= takeFresh(memory, size);
  if (address === 0) throw heapFull(size);
  return address | 0;
}

function heapFull(slots: number): Error {
  return threadError("heap-full", [], heap.byteLength, slots * SLOT_BYTES);
}

export function release(memory: Memory, address: number, length: number): void {
  const list = freeList(thread, roundUp(HEADER + length));
  memory.store(address, -1);
  memory.store(address + 1, load(memory, list));
  memory.store(list, address);
}
