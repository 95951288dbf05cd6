// Views of one buffer are different objects over the same bytes. Once a buffer may have two, a read or a write through
// either also counts as one of the whole buffer.
import { supervisor } from "../memory/supervisor.js";

/** How many views compiled code has made of each buffer. One that came from elsewhere may have had a view already. */
const viewCounts = new WeakMap<object, number>();

function bufferOf(target: object): object | undefined {
  return ArrayBuffer.isView(target) && viewCounts.get(target.buffer)! > 1 ? target.buffer : undefined;
}

export function isBuffer(value: unknown): boolean {
  return (
    value instanceof ArrayBuffer || (typeof SharedArrayBuffer === "function" && value instanceof SharedArrayBuffer)
  );
}

export function noteBuffer(buffer: object): void {
  viewCounts.set(buffer, 0);
}

/** Makes writes through its views count as writes to it, for native code that reads it as a whole. */
export function shareBuffer(buffer: object): void {
  viewCounts.set(buffer, 2);
  supervisor.bufferOf = bufferOf;
}

export function noteView({ buffer }: ArrayBufferView): void {
  const count = (viewCounts.get(buffer) ?? 1) + 1;
  viewCounts.set(buffer, count);
  if (count > 1) supervisor.bufferOf = bufferOf;
}
