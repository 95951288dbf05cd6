// What the syntax for iteration, destructuring and `delete` compiles to.
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { isProxy, locationKey, read, readAll } from "../memory/reads.js";
import { caught, r, STEP, type Via } from "../memory/registers.js";
import { KEYS } from "../memory/transaction.js";
import { cell } from "../memory/variables.js";
import { NO_ARGUMENTS } from "../tasks/callees.js";
import { continuation, resumed, suspend, type Callable } from "../tasks/frames.js";
import { machine } from "../tasks/machine.js";
import { behaviourOf, call } from "./calls.js";
import { collection } from "./collections.js";
import { checkResult } from "./generators.js";
import { nativeNext } from "./iterators.js";
import { done, EntryWalk, KeyWalk, move, Tape, tapeOf, Walk, walkOf } from "./walks.js";

export { remove } from "./objects.js";
export { done };

/** An iteration by JavaScript's own protocol. */
class Protocol {
  /** It is done or has thrown, so it must not be closed. */
  readonly finished = cell(false, "iterator");

  constructor(
    readonly iterator: Record<string, unknown>,
    readonly next: unknown,
    /** For a library's iterator, whose methods are not known as an iterator's. */
    readonly tape: Tape | null,
  ) {}
}

/** An array is its own cursor. */
type Cursor = unknown[] | Walk | Protocol;

const { values: arrayValues } = Array.prototype;
const { entries: mapEntries } = Map.prototype;
const { values: setValues } = Set.prototype;
const stringValues = String.prototype[Symbol.iterator];
const [arrayIterator, mapIterator, setIterator, stringIterator] = [[], new Map(), new Set(), ""].map(
  (source) => Object.getPrototypeOf(source[Symbol.iterator]()) as Iterator<unknown>,
);
const stringNext = stringIterator.next;
const iteratorPrototype = Object.getPrototypeOf(arrayIterator) as Iterable<unknown>;
const itself = iteratorPrototype[Symbol.iterator];
/** Up to this length, a string is split at once. */
const SHORT = 1 << 12;

/** Starts a `for…of` or an array pattern. */
export function iterate(source: unknown, site: Site): unknown {
  const method = (source as Iterable<unknown> | undefined)?.[Symbol.iterator];
  if (method === arrayValues && Array.isArray(source) && arrayIterator.next === nativeNext("")) return source;
  return open(source, method, site);
}

function open(source: unknown, method: unknown, site: Site): Cursor {
  if (typeof method !== "function")
    throw new TypeError(`${isObject(source) ? typeof source : String(source)} is not iterable`);
  if (method === mapEntries && mapIterator.next === nativeNext("Map"))
    return new EntryWalk(collection("Map"), source as object, "entries");
  if (method === setValues && setIterator.next === nativeNext("Set"))
    return new EntryWalk(collection("Set"), source as object, "keys");
  if (
    method === stringValues &&
    typeof source === "string" &&
    source.length < SHORT &&
    stringIterator.next === stringNext
  )
    return [...source];
  const isOwnIterator = method === itself && isObject(source);
  const iterator = (isOwnIterator ? source : call(method, source, NO_ARGUMENTS, 0, site)) as Protocol["iterator"];
  if (!isObject(iterator)) throw new TypeError("Result of the Symbol.iterator method is not an object");
  const { next } = iterator;
  const walk = walkOf(iterator);
  if (walk instanceof Walk && next === walk.nativeNext) return walk;
  const unknown = typeof next === "function" && behaviourOf(next as Callable, iterator).beyond !== undefined;
  return new Protocol(iterator, next, unknown ? tapeOf(iterator) : null);
}

export const readKeys = (object: unknown): object => read(Object(object) as object, KEYS);

/** Starts a `for…in`. */
export function keys(object: unknown): unknown {
  return new KeyWalk(readKeys(object));
}

/** The value at `index`, which counts from 0 in a local and so rolls back by itself, or `done`. May suspend. */
export function next(cursor: unknown, index: number, via: Via, site: Site): unknown {
  if (!r.tracking && Array.isArray(cursor)) return index < cursor.length ? cursor[index] : done;
  if (cursor instanceof Protocol) return pull(cursor, via, site);
  if (r.stepped) {
    r.site = site;
    if (machine.preempts(via)) return continuation(suspend(STEP), advance, cursor as Walk, index);
  }
  return advance(via, cursor as Walk, index);
}

function advance(_: Via, cursor: Walk | unknown[], index: number): unknown {
  if (cursor instanceof Walk) return cursor.next();
  return index < read(cursor, "length").length ? read(cursor, index)[index] : done;
}

/** Leaves the outcome of a call where `resumed` finds it, as if the call had been suspended. */
function attempt<A>(via: Via, action: () => unknown, then: (via: Via, state: A) => unknown, state: A): unknown {
  try {
    const result = action();
    if (r.suspending) return continuation(result, then, state);
    r.value = result;
    r.thrown = false;
  } catch (error) {
    r.value = caught(error);
    r.thrown = true;
  }
  return then(via, state);
}

function pull(cursor: Protocol, via: Via, site: Site): unknown {
  const { iterator, next, tape } = cursor;
  if (cursor.finished.v) return done;
  const action = (): unknown =>
    tape ? tape.next(next as Callable, iterator, site, true) : call(next, iterator, NO_ARGUMENTS, via, site, 1);
  return attempt(via, action, unpack, cursor);
}

function unpack(_: Via, cursor: Protocol): unknown {
  let value: unknown = done;
  try {
    const result = checkResult(resumed());
    if (!read(result, "done").done) value = read(result, "value").value;
    return value;
  } finally {
    if (value === done && !r.aborting) move(cursor.finished, true);
  }
}

/** Leaves an iteration early. Nothing if it is done or has thrown. With `throwing`, errors are ignored. May suspend. */
export function close(cursor: unknown, throwing: boolean, via: Via, site: Site): unknown {
  if (!(cursor instanceof Protocol) || cursor.finished.v || r.aborting) return;
  const { iterator, tape } = cursor;
  const action = (): unknown => {
    const method = iterator.return;
    if (method === undefined || method === null) return iterator;
    tape?.interrupt(site);
    return call(method, iterator, NO_ARGUMENTS, via, site, 0, "The iterator's return");
  };
  return attempt(via, action, closed, throwing);
}

function closed(_: Via, throwing: boolean): void {
  if (throwing) r.thrown = false;
  else checkResult(resumed());
}

function collect(cursor: unknown, count: number, site: Site): unknown[] {
  const values = [];
  for (let value; values.length < count && (value = next(cursor, values.length, 0, site)) !== done;) values.push(value);
  close(cursor, false, 0, site);
  return values;
}

/** The first `count` values, for a plain array pattern, after which the iterator is closed. The result is only read. */
export function take(source: unknown, count: number, site: Site): unknown[] {
  const cursor = iterate(source, site);
  const whole = Array.isArray(cursor) && !r.tracking && cursor.length >= count && !isProxy(cursor);
  return whole ? cursor : collect(cursor, count, site);
}

/** Something that native `...` can spread at once, with the effect of spreading `source`. */
export function spread(source: unknown, site: Site): unknown {
  const cursor = iterate(source, site);
  if (Array.isArray(cursor)) return readAll(cursor);
  return cursor instanceof Walk && cursor.source === source ? readAll(source) : collect(cursor, Infinity, site);
}

/** Lets native code consume an iterator at the position that it has rolled back to. */
export class Relay implements Iterator<unknown> {
  private readonly cursor: unknown;
  private index = 0;

  constructor(
    source: unknown,
    private readonly site: Site,
    private readonly see?: (value: unknown) => void,
  ) {
    this.cursor = iterate(source, site);
  }

  next(): IteratorResult<unknown> {
    const value = next(this.cursor, this.index++, 0, this.site);
    if (value === done) return { value: undefined, done: true };
    this.see?.(value);
    return { value, done: false };
  }

  return(): IteratorResult<unknown> {
    close(this.cursor, false, 0, this.site);
    return { value: undefined, done: true };
  }
}
Object.setPrototypeOf(Relay.prototype, iteratorPrototype);

const { propertyIsEnumerable } = Object.prototype;

/** The `...rest` of an object pattern. */
export function rest(source: unknown, excluded: PropertyKey[]): object {
  if (source === undefined || source === null) throw new TypeError(`Cannot destructure ${source}`);
  const object = readAll(Object(source) as Record<PropertyKey, unknown>);
  const skipped = excluded.map(locationKey);
  const result: Record<PropertyKey, unknown> = {};
  for (const key of Reflect.ownKeys(object)) {
    if (skipped.includes(locationKey(key)) || !propertyIsEnumerable.call(object, key)) continue;
    const value = object[key];
    if (key in result)
      Object.defineProperty(result, key, { value, writable: true, enumerable: true, configurable: true });
    else result[key] = value;
  }
  return born(result);
}
