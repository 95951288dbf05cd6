// What has to be done about a call's receiver and arguments before native code gets them, by their roles in the table.
import { isObject, type Site } from "../base/values.js";
import { peek } from "../memory/describe.js";
import { isProxy, read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ALL, KEYS } from "../memory/transaction.js";
import { argumentAt, RECEIVER, type Entry, type Operands } from "../table/index.js";
import type { Callable } from "../tasks/frames.js";
import { behaviourOf, call, COMPILED } from "./calls.js";
import { reach, readConverted, readDeep } from "./reach.js";
import { Relay } from "./syntax.js";
import { tapping } from "./taps.js";
import { isBuffer, shareBuffer } from "./views.js";
import { walkOf } from "./walks.js";

/** The index of the first argument in the set, or -1 for the receiver. */
export const firstOf = (set: Operands): number => 30 - Math.clz32(set & -set);

export const operandAt = (index: number, self: unknown, args: unknown[]): unknown => (index < 0 ? self : args[index]);

/** A buffer is written through its views, and an iterator is moved through its walk. */
function readWhole(object: object): void {
  if (isBuffer(object)) shareBuffer(object);
  const walk = walkOf(readAll(object));
  if (walk) read(walk.position, "v");
}

function readOperand(entry: Entry, role: Operands, value: object): void {
  if (entry.deep & role) readDeep([value], readWhole);
  else if (entry.converts & role) readConverted(value);
  else if (entry.consumes & role && entry.pairs) reach([value], 1, readAll);
  else if (entry.keys & role) read(value, KEYS);
  else if ((entry.reads | entry.consumes) & role && !isProxy(value)) readWhole(value);
}

/** Reports all that a call reads, but for what it changes, and for what it gets from the program's own functions. */
export function readOperands(entry: Entry, self: unknown, args: unknown[]): void {
  if (!r.tracking) return;
  if (isObject(self)) readOperand(entry, RECEIVER, self);
  for (let at = 0; at < args.length; at++) {
    const value = args[at];
    if (isObject(value)) readOperand(entry, argumentAt(at), value);
  }
}

/** Makes the call. Where an operand is read deeply, so is what the program's own functions give on the way. */
export function readingDeeply<T>({ deep, by }: Entry, self: unknown, args: unknown[], action: () => T): T {
  // `JSON.stringify` has a replacer for that.
  if (by === "json") return action();
  const roots = [self, ...args].filter(
    (it, at) => typeof it === "object" && deep & (at ? argumentAt(at - 1) : RECEIVER),
  );
  return roots.length === 0 ? action() : tapping(roots, readWhole, action);
}

/** Whether native code may be given this as its callback while reads are not tracked. */
export function isPlainCallback(callback: unknown): boolean {
  if (typeof callback !== "function") return callback !== ALL;
  const behaviour = behaviourOf(callback as Callable, undefined);
  return behaviour === COMPILED || behaviour.direct !== undefined;
}

/** Native code would call a built-in without its barriers. With `readsResult`, it converts or opens what it gets. */
export function withCallback(args: unknown[], at: number, site: Site, readsResult = false): unknown[] {
  const callback = args[at];
  if (typeof callback !== "function") return args;
  const behaviour = behaviourOf(callback as Callable, args[at + 1]);
  const reads = readsResult && r.tracking;
  if (!reads && (behaviour === COMPILED || behaviour.direct === "always")) return args;
  if (behaviour.direct && !r.tracking) return args;
  args = [...args];
  args[at] = function (this: unknown, ...given: unknown[]) {
    // This marks it as needing no wrapper itself.
    r.ame$ = 0;
    const result = call(callback, this, given, 0, site);
    return reads ? readConverted(result) : result;
  };
  return args;
}

/** A relay that also reports the reads of each value, which native code is about to look into. */
function relayOf(entry: Entry, source: object, site: Site): Iterator<unknown> {
  const deep = entry.deep & entry.consumes;
  const isRead = r.tracking && (deep || entry.pairs);
  return new Relay(source, site, isRead ? (value) => reach([value], deep ? Infinity : 0, readAll) : undefined);
}

const PLAIN_ITERATION = new Map<unknown, unknown>(
  [Array, Map, Set].map(({ prototype }) => [prototype, prototype[Symbol.iterator]]),
);

/** Whether it is an array, a map or a set with the engine's own iteration. */
function iteratesPlainly(source: object): boolean {
  const prototype = Object.getPrototypeOf(source) as Iterable<unknown> | null;
  const open = PLAIN_ITERATION.get(prototype);
  return open !== undefined && !Object.hasOwn(source, Symbol.iterator) && prototype![Symbol.iterator] === open;
}

/**
 * Gives what native code may iterate over in place of `source`. Left to itself, it would advance an iterator without its
 * walk or its tape, and read whatever is behind one unseen.
 */
export function consumable(entry: Entry, source: unknown, args: unknown[], site: Site): unknown {
  if (!isObject(source) || isProxy(source) || ArrayBuffer.isView(source)) return source;
  // A callback may undo a delete, which a native iteration over a collection would not survive.
  const isSafe = Array.isArray(source) || !entry.calls || args[firstOf(entry.calls)] === undefined;
  if (isSafe && iteratesPlainly(source)) return source;
  const open = peek(source, Symbol.iterator);
  if (typeof open !== "function") return source;
  const next = Array.isArray(source) ? undefined : peek(source, "next");
  if (typeof next === "function") {
    const unseen = r.tracking || behaviourOf(next as Callable, source) !== COMPILED;
    return unseen ? relayOf(entry, source, site) : source;
  }
  if (isSafe && behaviourOf(open as Callable, source).entry?.returns === "iterator") return source;
  return { [Symbol.iterator]: () => relayOf(entry, source, site) };
}
