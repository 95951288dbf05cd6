// The methods that change an array. Each logs only the part that it replaces.
import { INDEX_BIT } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { born, isFresh } from "../memory/births.js";
import { change, touch, TOUCH } from "../memory/log.js";
import { isProxy, read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { indices } from "../memory/slots.js";
import { ALL, ENTRY, type Slot } from "../memory/transaction.js";
import { prepare } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { isCovered } from "./coverage.js";
import { isUnwatched, withCallback } from "./kinds.js";
import { applyLogged } from "./objects.js";

/** The elements from `start` on, without the last `kept`. */
interface Range {
  start: number;
  kept: number;
  items: unknown[];
}

function copyElement(from: unknown[], at: number, to: unknown[], index: number): void {
  if (at in from) to[index] = from[at];
  else delete to[index];
}

function rangeOf(array: unknown[], start: number, kept: number): Range {
  const items = new Array<unknown>(Math.max(0, array.length - kept - start));
  for (let at = 0; at < items.length; at++) copyElement(array, start + at, items, at);
  return { start, kept, items };
}

/** The state is a range, or just the length of an array that has only grown since. */
const RANGE: Slot = {
  swap(array: unknown[], _: unknown, state: Range | number) {
    const { start, kept, items } = typeof state === "number" ? { start: state, kept: 0, items: [] } : state;
    const current = rangeOf(array, start, kept);
    const from = start + current.items.length;
    const to = start + items.length;
    try {
      // The array grows first, and by assignment, so that the engine sees no holes.
      while (array.length < to + kept) array[array.length] = 0;
      for (let done = 0; from !== to && done < kept; done++) {
        const at = to < from ? done : kept - 1 - done;
        copyElement(array, from + at, array, to + at);
      }
      for (let at = 0; at < items.length; at++) copyElement(items, at, array, start + at);
      array.length = to + kept;
    } catch {
      // It is frozen, so either the write failed too, or the array is new.
    }
    return current;
  },
  whole: false,
  structural: true,
};

export function logTail(array: unknown[], from: number): void {
  change(RANGE, array, ALL, rangeOf(array, from, 0));
}

/** An index argument, as the array methods read it. */
function relative(index: unknown, length: number, missing: number): number {
  if (index === undefined) return missing;
  const whole = Math.trunc(index as number) || 0;
  return whole < 0 ? Math.max(0, length + whole) : Math.min(whole, length);
}

/**
 * The start and end of what a method of an array or a typed array may replace. Null if finding that out would run an
 * argument's `valueOf`.
 */
export function replaced(method: string, args: unknown[], length: number): [number, number] | null {
  const [first, second, third] = args;

  if (method === "shift") return [0, Math.min(1, length)];
  if (method === "unshift") return [0, 0];
  if (method === "sort" || method === "reverse") return [0, length];
  const positions = method === "fill" ? [second, third] : method === "splice" ? [first, second] : args;
  if (positions.some((index) => index !== undefined && typeof index !== "number")) return null;
  const start = relative(positions[0], length, 0);
  if (method === "fill") return [start, relative(third, length, length)];
  const count =
    method === "copyWithin"
      ? relative(third, length, length) - relative(second, length, 0)
      : args.length === 1
        ? length
        : Math.trunc(second as number) || 0;
  return [start, Math.min(length, start + Math.max(0, count))];
}

export function isRealArray(value: unknown): value is unknown[] {
  return Array.isArray(value) && !isProxy(value);
}

/** Logs a change at the end of an array, which readers of the other elements do not see. */
function logEnd(array: unknown[], start: number, count: number, state: Range | number): void {
  if (isCovered(array, start, array.length, logTail)) return;
  change(RANGE, array, "length", state);
  if (count !== 0) touch(array, count === 1 ? start : ALL);
}

/** A push right after another is undone by the same entry. */
function extendsLastPush(array: unknown[]): boolean {
  const { log, length, mark } = r.tx;
  const at = length - 2 * ENTRY;
  if (r.stepped || at < (mark === null ? 0 : mark.length) || log[at + 1] !== array) return false;
  if (log[at] !== RANGE || typeof log[at + 3] !== "number" || log[at + ENTRY] !== TOUCH) return false;
  if (log[at + ENTRY + 1] !== array) return false;
  log[at + ENTRY + 2] = ALL;
  return true;
}

const { push, pop } = Array.prototype;

/** Nothing will undo a change to the array, and nobody waits for one. */
function isQuiet(array: unknown): boolean {
  return isRealArray(array) && isUnwatched(array);
}

function beforePush(array: unknown, count: number): array is unknown[] {
  if (!isRealArray(array)) return false;
  if (r.tracking) prepare(read(array, "length"), "length");
  if (!isFresh(array) && !extendsLastPush(array)) logEnd(array, array.length, count, array.length);
  return true;
}

function beforePop(array: unknown): array is unknown[] {
  if (!isRealArray(array)) return false;
  const start = array.length - 1;
  if (r.tracking) prepare(read(read(array, "length"), start), "length");
  if (!isFresh(array) && start >= 0) {
    logEnd(array, start, 1, start in array ? { start, kept: 0, items: [array[start]] } : rangeOf(array, start, 0));
  }
  return true;
}

export const PUSH: Behaviour = {
  step: true,
  needs: INDEX_BIT,
  before: isQuiet,
  call(fn, array, args) {
    if (!beforePush(array, args.length)) return applyLogged(fn, array, args);
    return args.length === 1 ? push.call(array, args[0]) : Reflect.apply(fn, array, args);
  },
};

export const POP: Behaviour = {
  step: true,
  needs: INDEX_BIT,
  before: isQuiet,
  call: (fn, array, args) => (beforePop(array) ? pop.call(array) : applyLogged(fn, array, args)),
};

function mutate(method: string, fn: Callable, array: unknown, args: unknown[]): unknown {
  // A sealed array can make a method fail half way.
  const plain = isRealArray(array) && Object.isExtensible(array) && !indices.accessors;
  const range = plain && replaced(method, args, array.length);
  if (!range) return applyLogged(fn, array, args);
  const [start, end] = range;
  const { length } = array;
  if (r.tracking) prepare(readAll(array), ALL);
  if (isUnwatched(array) || (length === 0 && args.length === 0)) return Reflect.apply(fn, array, args);
  if (!isCovered(array, start, length, logTail))
    change(RANGE, array, ALL, rangeOf(array, start, length - Math.max(start, end)));
  return Reflect.apply(fn, array, args);
}

export function arrayMutator(method: string): Behaviour {
  return {
    step: true,
    call(fn, array, args, _, site) {
      const result = mutate(method, fn, array, method === "sort" ? withCallback(args, 0, site) : args);
      return method === "splice" && isObject(result) ? born(result) : result;
    },
  };
}
