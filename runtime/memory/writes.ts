// Write barriers for properties and private fields.
import { INDEX_BIT, isCompiled, nameBit } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { isFresh, isNew } from "./births.js";
import { boundary } from "./boundary.js";
import { change, noteUncompiled, touch } from "./log.js";
import { isProxy, locationKey } from "./reads.js";
import { r } from "./registers.js";
import { ADDED, indices, PROTOTYPE, TAIL, tailOf, VALUE, type Field, type Indexable } from "./slots.js";
import { supervisor } from "./supervisor.js";
import { ALL, ENTRY, OUTSIDE } from "./transaction.js";

/** The names that some object has as an own accessor, where reading the old value would run a getter. */
const accessors = new Set<string>();
/** A program that makes names for its accessors without end must not fill the heap with them. */
const MAX_ACCESSORS = 16_384;

const suspect = {
  /** A bit for the length of each of those names. -1 makes every name suspect. */
  lengths: 0,
  /** Old values are not read directly, for good or while the guard is set. */
  always: false,
  all: false,
};

export function noteAccessor<Key>(key: Key): Key {
  if (isObject(key) || accessors.size === MAX_ACCESSORS) distrustAll();
  else if (typeof locationKey(key) === "number") indices.accessors = true;
  else if (typeof key !== "symbol") {
    accessors.add(String(key));
    suspect.lengths |= 1 << String(key).length;
  }
  return key;
}

/** Sends every write that is logged down the careful path. */
export function distrustAll(): void {
  suspect.always = true;
  guardWrites(true);
}

/** The same, but only until it is switched off. */
export function guardWrites(on: boolean): void {
  suspect.all = on || suspect.always;
  if (on) suspect.lengths = -1;
}

export const isIndex = (key: unknown): boolean => typeof key === "number" && key >>> 0 === key && key !== 2 ** 32 - 1;

/** Logs that `target` is about to get a property. */
export function logAddition(target: object, key: PropertyKey): void {
  if (typeof key === "number" && Array.isArray(target) && key >= target.length) {
    // Another fragment may have yet to write a greater length back.
    prepare(target, "length");
    if (key >= target.length) change(VALUE, target, "length", target.length);
  }
  if (!isIndex(key)) supervisor.orders?.get(target)?.append(typeof key === "number" ? String(key) : key);
  change(ADDED, target, key, undefined);
}

const NOTHING = /* @__PURE__ */ Object.create(null) as object;
const EVERYTHING = /* @__PURE__ */ new Proxy(NOTHING, { has: () => true });
const getPrototypeOf = Object.getPrototypeOf;
const hasOwn = Object.hasOwn;

/**
 * The compiled barrier for `target.key = …` tests `key in` the result, where V8 has the site's own type feedback. It
 * calls `write` if so, and otherwise `overwrite`.
 */
export function inherited(target: unknown, key: string): object {
  if ((suspect.lengths & (1 << key.length)) !== 0 && (suspect.all || accessors.has(key))) return EVERYTHING;
  return target === undefined || target === null ? EVERYTHING : (getPrototypeOf(target) ?? NOTHING);
}

/** `old` is the property's value, and no prototype has the key. */
export function overwrite(target: object, key: string, old: unknown): void {
  const tx = r.tx;
  const { log, length } = tx;
  if (old === undefined || length >= tx.room) return overwriteSlowly(target, key, old);
  // `append`, written out, since V8 inlines only so much into one function.
  log[length] = VALUE;
  log[length + 1] = target;
  log[length + 2] = key;
  log[length + 3] = old;
  tx.length = length + ENTRY;
}

function overwriteSlowly(target: object, key: string, old: unknown): void {
  if (!isObject(target)) return;
  if (old === undefined && !hasOwn(target, key)) logAddition(target, key);
  else change(VALUE, target, key, old);
}

/** False if a write under this computed key is sure to need no barrier. */
export function watches(key: unknown): number {
  return typeof key === "number" || typeof key === "symbol" ? r.watch & INDEX_BIT : r.watch;
}

/** The barrier for `target[key] = value`. Gives the key to use. */
export function writeElement(target: unknown, key: unknown, value: unknown): unknown {
  if (typeof key === "string" && (r.watch & nameBit(key)) === 0 && key > "9" && key !== "length" && key !== "__proto__")
    return key;
  const isList = Array.isArray(target) || ArrayBuffer.isView(target);
  if (typeof key !== "number" || !isList || suspect.all || indices.accessors) return write(target, key, value);
  const old = (target as unknown[])[key];
  // The length is left to the careful path.
  if (old === undefined) write(target, key);
  else if (r.tx.rare === null || !supervisor.covers?.(target as object)) change(VALUE, target as object, key, old);
  return key;
}

/** Comes before anything is looked at for a write. */
export function prepare(target: object, key: unknown): void {
  supervisor.guard?.(target, true);
  if (r.stepped) supervisor.prepare(target, key);
}

/**
 * The barrier for any `target[key] = value`. The lookup starts at `start`, which differs for `super`. Gives the key to
 * use, since converting an object to a key must happen only once.
 */
export function write(target: unknown, key: unknown, value?: unknown, start: unknown = target): unknown {
  if (!isObject(target) || isFresh(target) || isProxy(target)) return key;
  const name = locationKey(key);
  prepare(target, name);
  if (name === "length" && Array.isArray(target)) {
    change(
      TAIL,
      target,
      "length",
      tailOf(target, Math.min(target.length, typeof value === "number" ? value >>> 0 : 0)),
    );
    if (!((value as number) >= target.length)) touch(target, ALL);
    return name;
  }
  for (let holder = start as object | null; holder !== null && !isProxy(holder); holder = getPrototypeOf(holder)) {
    const found = Reflect.getOwnPropertyDescriptor(holder, name);
    if (found === undefined) continue;
    if ("value" in found) {
      if (holder !== target) break;
      change(VALUE, target, name, found.value);
      return name;
    }
    // A compiled setter logs its own writes.
    if (name === "__proto__" && holder === Object.prototype) change(PROTOTYPE, target, ALL, getPrototypeOf(target));
    else if (holder === target && isHostProperty(found)) change(VALUE, target, name, found.get!.call(target));
    else {
      if (found.set) callingSetter(target, name, found.set);
      touch(target, name);
    }
    return name;
  }
  if (start !== target && hasOwn(target, name)) change(VALUE, target, name, (target as Indexable)[name]);
  else logAddition(target, name);
  return name;
}

/** An own accessor of uncompiled code, such as `process.exitCode`. The quick path cannot tell it from a plain property. */
function isHostProperty({ get, set }: PropertyDescriptor): boolean {
  return r.tx !== OUTSIDE && !!get && !!set && !isCompiled(get) && !isCompiled(set);
}

/** The setter of a host object or of a library's class is a call of uncompiled code. Lean code knows no site for it. */
function callingSetter(target: object, name: PropertyKey, setter: object): void {
  if (isCompiled(setter)) return;
  const site = r.stepped ? r.site : `the setter of ${String(name)}`;
  if (!boundary?.sets(target, setter, site) && r.tx !== OUTSIDE && !isNew(target)) noteUncompiled(site);
}

/** The compiled code has already checked that `target` has the field. */
export function writeField(target: object, field: Field, old: unknown): void {
  if (r.tracking) {
    prepare(target, field);
    old = field.get(target);
  }
  change(field, target, field, old);
}
