// Views of one buffer are different objects over the same bytes. Where that can matter, one object stands for all the
// bytes, and a read or a write through any other also counts as one of it.
import { supervisor } from "../memory/supervisor.js";

/** Buffers that compiled code has made, and no view of yet. One that came from elsewhere may have had a view already. */
const unviewed = new WeakSet<object>();
/** The buffer itself once it has two views, unless a task has waited on one of them before that. */
const representatives = new WeakMap<object, object>();

function bufferOf(target: object): object | undefined {
  const found = representatives.get(ArrayBuffer.isView(target) ? target.buffer : target);
  return found === target ? undefined : found;
}

/** False if the buffer had a representative. */
function represent(buffer: object, by: object): boolean {
  if (representatives.has(buffer)) return false;
  representatives.set(buffer, by);
  supervisor.bufferOf = bufferOf;
  return true;
}

export function isBuffer(value: unknown): boolean {
  return (
    value instanceof ArrayBuffer || (typeof SharedArrayBuffer === "function" && value instanceof SharedArrayBuffer)
  );
}

export function noteBuffer(buffer: object): void {
  unviewed.add(buffer);
}

/** Makes writes through its views count as writes to it, for native code that reads it as a whole. */
export function shareBuffer(buffer: object): void {
  represent(buffer, buffer);
}

export function noteView({ buffer }: ArrayBufferView): void {
  if (!unviewed.delete(buffer)) shareBuffer(buffer);
}

/** Makes writes through any other view wake a waiter with these reads. True if it may have missed one. */
export function watchView(view: ArrayBufferView, reads: Set<unknown>): boolean {
  if (represent(view.buffer, view)) return true;
  const representative = bufferOf(view);
  return representative !== undefined && !reads.has(representative);
}
