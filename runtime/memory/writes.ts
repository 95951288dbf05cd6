// Write barriers for properties and private fields.
import { isCompiled } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { isFresh, isNew, isStamped } from "./births.js";
import { boundary } from "./boundary.js";
import { change, noteUncompiled, touch } from "./log.js";
import { isProxy, locationKey } from "./reads.js";
import { r } from "./registers.js";
import { NAME_HASHES, nameHash, see, seeFresh, seen } from "./seen.js";
import { ADDED, indices, PROTOTYPE, TAIL, tailOf, VALUE, type Field, type Indexable } from "./slots.js";
import { supervisor } from "./supervisor.js";
import { ALL, ENTRY, OUTSIDE, rare, SHORT_LOG } from "./transaction.js";

/**
 * By hash, the names that some object has as an own accessor, where reading the old value would run a getter. Where two
 * have one hash, `true` stands for every name that has it.
 */
const accessors = new Array<string | boolean>(NAME_HASHES).fill(false);
/** Why elements are distrusted: for good, while the guard is set (and names too), or as shared arrays exist. */
const ACCESSOR = 1;
const GUARDED = 2;
const SHARED_ARRAYS = 4;
let suspectElements = 0;

export function noteAccessor<Key>(key: Key): Key {
  if (isObject(key)) distrustAll();
  else if (typeof locationKey(key) === "number") {
    suspectElements |= ACCESSOR;
    indices.accessors = true;
  } else if (typeof key !== "symbol") {
    const name = String(key);
    const hash = nameHash(name);
    accessors[hash] = accessors[hash] === false || accessors[hash] === name ? name : true;
    r.careful |= seen.suspects |= 1 << hash;
  }
  return key;
}

/** Sends every write down the careful path. */
export function distrustAll(): void {
  accessors.fill(true);
  r.careful = seen.suspects = -1;
  suspectElements |= ACCESSOR;
}

/** The same, but only until it is switched off. */
export function guardWrites(on: boolean): void {
  if (on === ((suspectElements & GUARDED) !== 0)) return;
  suspectElements ^= GUARDED;
  r.careful = seen.suspects = -1;
}

export function noteSharedArrays(): void {
  suspectElements |= SHARED_ARRAYS;
}

export const isIndex = (key: unknown): boolean => typeof key === "number" && key >>> 0 === key && key !== 2 ** 32 - 1;

/** Logs that `target` is about to get a property. */
export function logAddition(target: object, key: PropertyKey): void {
  if (typeof key === "number" && Array.isArray(target) && key >= target.length) {
    change(VALUE, target, "length", target.length);
  }
  if (!isIndex(key)) supervisor.orders?.get(target)?.append(typeof key === "number" ? String(key) : key);
  change(ADDED, target, key, undefined);
}

const NOTHING = Object.freeze(Object.create(null) as object);
const EVERYTHING = new Proxy(NOTHING, { has: () => true });
const { getPrototypeOf, hasOwn } = Object;

/**
 * First half of the barrier for `target.key = …`. Null means that nothing has to be logged. Otherwise the compiled code
 * tests `key in` the result, where V8 has the site's own type feedback, and calls `write` if so, or else `overwrite`.
 */
export function inherited(target: unknown, key: string, hash: number, slot: number): object | null {
  // Comparing with null first spares V8 from finding out what the target is.
  if (r.newest !== null && target === r.newest) return null;
  if ((r.careful & (1 << hash)) !== 0) {
    if (needsNoEntry(target, key, hash, slot)) return null;
    if (isSuspect(key, hash)) return EVERYTHING;
  }
  return target === undefined || target === null ? EVERYTHING : (getPrototypeOf(target) ?? NOTHING);
}

function needsNoEntry(target: unknown, key: string, hash: number, slot: number): boolean {
  if (seen.targets[hash] === target && seen.keys[hash] === key) return true;
  if (!isObject(target) || !isStamped(target)) return false;
  seeFresh(target, slot);
  return true;
}

function isSuspect(key: string, hash: number): boolean {
  return accessors[hash] === true || accessors[hash] === key || (suspectElements & GUARDED) !== 0;
}

/** `old` is the property's value, and no prototype has the key. */
export function overwrite(target: object, key: string, old: unknown, hash: number): void {
  const tx = r.tx;
  const { log, length } = tx;
  if (old === undefined || length >= tx.room) return overwriteSlowly(target, key, old, hash);
  // `append`, written out, since V8 inlines only so much into one function.
  log[length] = VALUE;
  log[length + 1] = target;
  log[length + 2] = key;
  log[length + 3] = old;
  tx.length = length + ENTRY;
  tx.mask |= 1 << (key.length & 15);
}

function overwriteSlowly(target: object, key: string, old: unknown, hash: number): void {
  if (!isObject(target)) return;
  // The next write under this name looks for a stamp first.
  if (isStamped(target)) return void (r.careful |= 1 << hash);
  if (old === undefined && !hasOwn(target, key)) return logAddition(target, key);
  change(VALUE, target, key, old);
  if (r.tx.length < SHORT_LOG) return;
  // This keeps the fragment from the quick commit, which would not clear the cache.
  rare(r.tx);
  see(target, key, hash);
}

/** Whether `target[key]` can be read for its old value without running any code. */
export function isElement(target: unknown, key: unknown): boolean {
  if (typeof key !== "number") return false;
  if (suspectElements === 0) return typeof target === "object" && target !== null;
  return suspectElements === SHARED_ARRAYS && (Array.isArray(target) || ArrayBuffer.isView(target));
}

export function overwriteElement(target: object, key: number, old: unknown): number {
  if (isFresh(target)) return key;
  // The length is left to the careful path.
  if (r.tx.rare !== null && old !== undefined && supervisor.covers?.(target)) return key;
  if (old === undefined) write(target, key);
  else change(VALUE, target, key, old);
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
  if (isFresh(target)) return;
  if (r.tracking) {
    prepare(target, field);
    old = field.get(target);
  }
  change(field, target, field, old);
}
