import { logTail } from "./arrays.js";
import { logBytes } from "./bytes.js";
import { isCovered } from "./coverage.js";

/** Whether a copy of the whole array in the log makes an entry for one of its elements needless. */
export function coversElements(target: object): boolean {
  if (Array.isArray(target)) return isCovered(target, 0, target.length, logTail);
  // Restoring all of a shared buffer would undo other threads' writes.
  return (
    ArrayBuffer.isView(target) &&
    target.buffer instanceof ArrayBuffer &&
    isCovered(target, 0, Math.ceil(target.byteLength / 64), logBytes)
  );
}
