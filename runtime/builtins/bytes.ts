// Typed arrays, Buffer, DataView and Atomics, and the two other classes with state of their own: Date and RegExp.
import { INDEX_BIT, nameBit } from "../base/contract.js";
import type { Site } from "../base/values.js";
import { isFresh } from "../memory/births.js";
import { change } from "../memory/log.js";
import { read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { VALUE } from "../memory/slots.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare, write } from "../memory/writes.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { irrevocable } from "../tasks/effects.js";
import { replaced } from "./arrays.js";
import { isCovered } from "./coverage.js";
import { builtin, guarded, isUnwatched } from "./kinds.js";
import { firstOf, isPlainCallback, operandAt } from "./operands.js";
import { isBuffer, shareBuffer } from "./views.js";

type View = ArrayBufferView & { BYTES_PER_ELEMENT?: number };

const gettersOf = (prototype: object): (() => never)[] =>
  ["buffer", "byteOffset", "byteLength"].map((key) => Reflect.getOwnPropertyDescriptor(prototype, key)!.get as never);
// A subclass may hide these, and the built-in methods would not ask it.
const ARRAY_GETTERS = gettersOf(Object.getPrototypeOf(Uint8Array.prototype) as object);
const VIEW_GETTERS = gettersOf(DataView.prototype);

/** Empty for a view whose buffer is gone, or has shrunk. */
export function bytesOf(view: View, start: number, end?: number): Uint8Array {
  try {
    const get = view instanceof DataView ? VIEW_GETTERS : ARRAY_GETTERS;
    return new Uint8Array(get[0].call(view), get[1].call(view), get[2].call(view)).subarray(start, end);
  } catch {
    return new Uint8Array();
  }
}

const BYTES: Slot = {
  swap(view: View, _: unknown, [start, bytes]: [number, Uint8Array]) {
    const place = bytesOf(view, start, start + bytes.length);
    const current = place.slice();
    place.set(bytes.subarray(0, place.length));
    return [start, current];
  },
  whole: false,
  structural: false,
};

export function logBytes(view: View, start: number, end?: number): void {
  change(BYTES, view, ALL, [start, bytesOf(view, start, end).slice()]);
}

/** The elements that a call may write. Null for all of them. */
type Extent = (args: unknown[], length: number) => [number, number] | null;

const from = (start: unknown = 0, count = Infinity): [number, number] | null =>
  typeof start === "number" && start >= 0 && count >= 0 ? [Math.trunc(start), start + count] : null;

function extentOf(method: string): Extent {
  // DataView's setInt16 and Buffer's writeInt16LE tell their size; writeIntLE is given it.
  const size = +(/\d+/.exec(method) ?? (/Float|Double/.test(method) ? 64 >> +/Float/.test(method) : NaN)) / 8;
  const lengthOf = (list: unknown): number =>
    ArrayBuffer.isView(list) || Array.isArray(list) ? (list as unknown[]).length : Infinity;
  if (method === "set") return ([source, at]) => from(at, lengthOf(source));
  if (/^set(?!From)/.test(method)) return ([at]) => from(at, size);
  if (/^write./.test(method))
    return ([, at, bytes]) => from(at, size || (typeof bytes === "number" ? bytes : Infinity));
  // A character takes at most three bytes.
  if (method === "write") return ([text, at]) => from(at, typeof text === "string" ? text.length * 3 : Infinity);
  // Whether it counts the bytes of a wider array or its elements depends on Node's version.
  if (method === "copy") return ([target, at], length) => (target instanceof Uint8Array ? from(at, length) : null);
  return (args, length) => (method === "fill" || method === "copyWithin" ? replaced(method, args, length) : null);
}

function writeView(view: unknown, extent: [number, number] | null): void {
  if (!ArrayBuffer.isView(view)) return;
  prepare(readAll(view), ALL);
  if (isFresh(view) || isCovered(view, 0, Math.ceil(bytesOf(view, 0).length / 64), logBytes)) return;
  const size = (view as View).BYTES_PER_ELEMENT ?? 1;
  const [start, end] = extent ?? [0, Infinity];
  logBytes(view, start * size, end * size);
}

const viewOver = (buffer: ArrayBuffer): Uint8Array => (shareBuffer(buffer), new Uint8Array(buffer));

export function viewMutator(entry: Entry, method: string): Behaviour {
  const changed = firstOf(entry.changes);
  const extent = extentOf(method);
  const routine = guarded(entry, (self, args) => {
    const length = ArrayBuffer.isView(self) ? bytesOf(self, 0).length / ((self as View).BYTES_PER_ELEMENT ?? 1) : 0;
    const target = operandAt(changed, self, args);
    writeView(isBuffer(target) ? viewOver(target as ArrayBuffer) : target, extent(args, length));
  });
  return entry.calls ? routine : { ...routine, needs: INDEX_BIT };
}

/** Other threads see a shared buffer at once, so a write to one cannot be taken back. */
function writeAtomic(array: ArrayBufferView, index: unknown, site: Site): void {
  if (!(array.buffer instanceof ArrayBuffer)) irrevocable(site);
  if (typeof index === "number") write(array, Math.trunc(index) || 0);
  else writeView(array, null);
}

export function atomicOperation(entry: Entry): Behaviour {
  return guarded({ ...entry, reads: 0 }, (_, [array, index], site) => {
    read(array, typeof index === "number" ? Math.trunc(index) || 0 : ALL);
    if (entry.changes && ArrayBuffer.isView(array)) writeAtomic(array, index, site);
  });
}

const { getTime, setTime } = Date.prototype;

const TIME: Slot = {
  swap(date: Date, _: unknown, time: number) {
    const current = getTime.call(date);
    setTime.call(date, time);
    return current;
  },
  whole: true,
  structural: false,
};

export function dateSetter(entry: Entry): Behaviour {
  const routine = guarded(entry, (date) => {
    // This throws for anything but a date.
    getTime.call(date);
    prepare(readAll(date as Date), ALL);
    if (!isFresh(date as Date)) change(TIME, date as Date, ALL, getTime.call(date));
  });
  return { ...routine, needs: INDEX_BIT, before: isUnwatched };
}

const flagOf = (name: string) => Reflect.getOwnPropertyDescriptor(RegExp.prototype, name)!.get as () => boolean;
const [isGlobal, isSticky] = ["global", "sticky"].map(flagOf);

/** Whether it is a regular expression that never moves its `lastIndex`. */
function isStateless(pattern: unknown): boolean {
  try {
    return pattern instanceof RegExp && !isGlobal.call(pattern) && !isSticky.call(pattern);
  } catch {
    return false;
  }
}

const LAST_INDEX_BIT = /* @__PURE__ */ nameBit("lastIndex");

/** A method that may move the `lastIndex` of its receiver or of an argument. Most never do, so it looks afterwards. */
export function matcher(entry: Entry): Behaviour {
  const native = builtin(entry);
  const changed = firstOf(entry.changes);
  function needsNoBarrier(self: unknown, first: unknown, second: unknown): boolean {
    if (entry.calls && !isPlainCallback(second)) return false;
    if ((r.watch & LAST_INDEX_BIT) === 0) return true;
    const pattern = changed < 0 ? self : first;
    // A match is new.
    return (r.watch >= 0 || entry.returns === "primitive") && (typeof pattern === "string" || isStateless(pattern));
  }
  return {
    step: true,
    needs: entry.calls ? undefined : LAST_INDEX_BIT,
    before: needsNoBarrier,
    call(fn, self, args, via, site) {
      const pattern = operandAt(changed, self, args);
      const old = pattern instanceof RegExp ? read(pattern, "lastIndex").lastIndex : undefined;
      try {
        return native.call(fn, self, args, via, site);
      } finally {
        if (old !== undefined && !Object.is((pattern as RegExp).lastIndex, old)) {
          change(VALUE, pattern as RegExp, "lastIndex", old);
        }
      }
    },
  };
}
