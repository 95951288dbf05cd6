// Typed arrays, Buffer, DataView and Atomics, and the two other classes with state of their own: Date and RegExp.
import type { Site } from "../base/values.js";
import { isFresh } from "../memory/births.js";
import { change } from "../memory/log.js";
import { read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { VALUE } from "../memory/slots.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare, write } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import { irrevocable } from "../tasks/effects.js";
import { replaced } from "./arrays.js";
import { isCovered } from "./coverage.js";
import { builtin, CALLBACK, READS_ARGUMENTS, READS_SELF } from "./kinds.js";

type View = ArrayBufferView & { BYTES_PER_ELEMENT?: number };

const gettersOf = (prototype: object): (() => never)[] =>
  ["buffer", "byteOffset", "byteLength"].map((key) => Reflect.getOwnPropertyDescriptor(prototype, key)!.get as never);
// A subclass may hide these, and the built-in methods would not ask it.
const ARRAY_GETTERS = gettersOf(Object.getPrototypeOf(Uint8Array.prototype) as object);
const VIEW_GETTERS = gettersOf(DataView.prototype);

/** Empty for a view whose buffer is gone, or has shrunk. */
function bytesOf(view: View, start: number, end?: number): Uint8Array {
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

/** The elements that a method may write, from its name and arguments. Null for all of them. */
function written(method: string, args: unknown[], length: number): [number, number] | null {
  const [first, second, third] = args as number[];
  const from = (start: unknown = 0, count = Infinity): [number, number] | null =>
    typeof start === "number" && start >= 0 && count >= 0 ? [Math.trunc(start), start + count] : null;
  // DataView's setInt16 and Buffer's writeInt16LE tell their size; writeIntLE is given it.
  const size = +(/\d+/.exec(method) ?? (/Float|Double/.test(method) ? 64 >> +/Float/.test(method) : NaN)) / 8;
  if (method === "set")
    return from(second, ArrayBuffer.isView(first) || Array.isArray(first) ? (first as unknown[]).length : Infinity);
  if (method.startsWith("set")) return from(first, size);
  if (/^write./.test(method)) return from(second, size || (typeof third === "number" ? third : Infinity));
  // A character takes at most three bytes.
  if (method === "write") return from(second, typeof first === "string" ? (first as string).length * 3 : Infinity);
  if (method === "copy") return from(second, length);
  return method === "fill" || method === "copyWithin" ? replaced(method, args, length) : null;
}

function writeView(view: unknown, method: string, args: unknown[], length: number): void {
  if (!ArrayBuffer.isView(view)) return;
  prepare(readAll(view), ALL);
  if (isFresh(view) || isCovered(view, 0, Math.ceil(bytesOf(view, 0).length / 64), logBytes)) return;
  const size = (view as View).BYTES_PER_ELEMENT ?? 1;
  const [start, end] = written(method, args, length) ?? [0, Infinity];
  logBytes(view, start * size, end * size);
}

export function viewMutator(method: string): Behaviour {
  // Buffer's `copy`, and a few functions, write to an argument.
  const argument = ["copy", "getRandomValues", "randomFillSync", "encodeInto"].indexOf(method);
  const native = builtin(READS_SELF | READS_ARGUMENTS | (method === "sort" ? CALLBACK : 0));
  return {
    step: true,
    call(fn, self, args, via, site) {
      const length = ArrayBuffer.isView(self) ? bytesOf(self, 0).length / ((self as View).BYTES_PER_ELEMENT ?? 1) : 0;
      writeView(argument < 0 ? self : args[+(method === "encodeInto")], method, args, length);
      return native.call(fn, self, args, via, site);
    },
  };
}

/** Other threads see a shared buffer at once, so a write to one cannot be taken back. */
function writeAtomic(array: ArrayBufferView, index: unknown, site: Site): void {
  if (!(array.buffer instanceof ArrayBuffer)) irrevocable(site);
  if (typeof index === "number") write(array, Math.trunc(index) || 0);
  else writeView(array, "", [], 0);
}

export function atomicOperation(method: string): Behaviour {
  return {
    step: true,
    call(fn, self, args, _, site) {
      const [array, index] = args;
      read(array, typeof index === "number" ? Math.trunc(index) || 0 : ALL);
      if (method !== "load" && ArrayBuffer.isView(array)) writeAtomic(array, index, site);
      return Reflect.apply(fn, self, args);
    },
  };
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

export const DATE_SETTER: Behaviour = {
  step: true,
  call(fn, date, args) {
    // This throws for anything but a date.
    getTime.call(date);
    prepare(readAll(date as Date), ALL);
    if (date !== r.newest) change(TIME, date as Date, ALL, getTime.call(date));
    return Reflect.apply(fn, date, args);
  },
};

const flagOf = (name: string) => Reflect.getOwnPropertyDescriptor(RegExp.prototype, name)!.get as () => boolean;
const [isGlobal, isSticky] = ["global", "sticky"].map(flagOf);

/** Whether it is a regular expression that never moves its `lastIndex`. */
function isStateless(pattern: unknown): boolean {
  try {
    return !isGlobal.call(pattern) && !isSticky.call(pattern);
  } catch {
    return false;
  }
}

/** A method that may move the `lastIndex` of its receiver or first argument. Most never do, so it looks afterwards. */
export function matcher(inArgument: boolean, flags: number): Behaviour {
  const native = flags === 0 ? null : builtin(flags);
  return {
    step: true,
    before: flags === 0 ? isStateless : undefined,
    call(fn, self, args, via, site) {
      const pattern = inArgument ? args[0] : self;
      const old = pattern instanceof RegExp ? read(pattern, "lastIndex").lastIndex : undefined;
      try {
        return native === null ? fn.call(self, args[0]) : native.call(fn, self, args, via, site);
      } finally {
        if (old !== undefined && !Object.is((pattern as RegExp).lastIndex, old)) {
          change(VALUE, pattern as RegExp, "lastIndex", old);
        }
      }
    },
  };
}
