// Object, Reflect and `delete`.
import { isObject, type Site } from "../base/values.js";
import { born, isFresh, isNew, keepOrder } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { change, touch } from "../memory/log.js";
import { maskOf } from "../memory/masks.js";
import { isProxy, locationKey, read, readAll, readKey } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ADDED, PROTOTYPE } from "../memory/slots.js";
import { ALL, KEYS } from "../memory/transaction.js";
import { distrustAll, isIndex, logAddition, noteAccessor, prepare, write } from "../memory/writes.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { irrevocable } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { ABSENT, removal, type Table } from "./order.js";
import { reach, readConverted } from "./reach.js";

const { apply, getOwnPropertyDescriptor: describe, ownKeys } = Reflect;

const { propertyIsEnumerable } = Object.prototype;

const properties: Table = {
  // Indices are always in numeric order.
  keys: (target) =>
    ownKeys(target)
      .filter((key) => !isIndex(locationKey(key)))
      .values(),
  get: (target, key) => describe(target, key as string) ?? ABSENT,
  put: (target, key, descriptor) => Reflect.defineProperty(target, key as string, descriptor as object),
  drop: (target, key) => Object.isExtensible(target) && Reflect.deleteProperty(target, key as string),
  live: false,
  orders: new WeakMap(),
};
let logRemoval: (target: object, key: unknown) => void;

/** Whether the barriers apply. A proxy's traps, or the defaults that stand in for them, have their own. */
function isLogged(target: unknown): target is object {
  return isObject(target) && !isProxy(target) && !isFresh(target);
}

/** Comes before a change that nothing can undo. */
export function unrestorable(target: object, site: Site): void {
  prepare(target, ALL);
  if (!isNew(target)) irrevocable(site);
  touch(target, ALL);
}

/** The barrier before `delete target[key]`. Gives the key to use. */
export function remove(target: unknown, key: unknown, site: Site = r.site): unknown {
  if (!isLogged(target)) return key;
  const name = locationKey(key);
  prepare(read(target, name), name);
  if ((r.watch & maskOf(name)) === 0) return name;
  const descriptor = describe(target, name);
  if (!descriptor?.configurable) return name;
  if (r.watch >= 0) return (touch(target, name), touch(target, KEYS), name);
  if (!Object.isExtensible(target)) unrestorable(target, site);
  if (isIndex(name)) change(ADDED, target, name, descriptor);
  else (logRemoval ??= removal(properties))(target, name);
  if (properties.orders.has(target)) keepOrder(target, properties.orders);
  return name;
}

/** The barrier before a property is defined. Gives the key to use. */
function define(target: unknown, key: unknown, given: unknown, site: Site): unknown {
  if (!isObject(target)) return key;
  const name = locationKey(key);
  if (!isObject(given)) return name;
  const field = (which: string): unknown => peek(readAll(given), which);
  if (isProxy(given) || "get" in given || "set" in given) noteAccessor(name);
  if (!isLogged(target)) return name;
  prepare(read(target, name), name);
  const old = describe(target, name);
  const locks =
    old?.configurable === false
      ? old.writable && field("writable") === false
      : !(field("configurable") ?? old?.configurable);
  if (locks) unrestorable(target, site);
  if (old === undefined) logAddition(target, name);
  else if (name === "length" && Array.isArray(target)) write(target, name, field("value") ?? target.length);
  else change(ADDED, target, name, old);
  return name;
}

function defineAll(target: unknown, descriptors: unknown, site: Site): void {
  if (!isObject(descriptors)) return;
  // Asking a proxy for its keys twice would show.
  if (isProxy(descriptors)) return (distrustAll(), isLogged(target) ? unrestorable(target, site) : undefined);
  for (const key of ownKeys(readAll(descriptors))) {
    const found = describe(descriptors, key)!;
    if (found.enumerable) define(target, key, found.get ? { get: found.get } : found.value, site);
  }
}

/** The barrier before native code stores a value. A typed array converts it. */
function store(target: unknown, key: PropertyKey, value: unknown): void {
  write(target, key, ArrayBuffer.isView(target) ? readConverted(value) : value);
}

const LOGGING: ProxyHandler<Record<PropertyKey, unknown>> = {
  get: (target, key) => target[key],
  set: (target, key, value) => (store(target, key, value), (target[key] = value), true),
  deleteProperty: (target, key) => (remove(target, key), delete target[key]),
};

/** Runs a generic method with a barrier on each of its writes to `self`. */
export function applyLogged(fn: Callable, self: unknown, args: unknown[]): unknown {
  if (!isLogged(readAll(self))) return apply(fn, self, args);
  const logged = new Proxy(self as Record<PropertyKey, unknown>, LOGGING);
  const result = apply(fn, logged, args);
  return result === logged ? self : result;
}

/** Does the barriers of a function of Object or Reflect. It may change the arguments, which are a copy. */
type Barrier = (args: unknown[], site: Site) => unknown;

const keyed: Barrier = (args) => (args[1] = readKey(args[0], args[1]));
const lock =
  (isLocked: (target: object) => boolean): Barrier =>
  ([target], site) =>
    isLogged(target) && !isLocked(readAll(target)) && unrestorable(target, site);
const accessor =
  (which: string): Barrier =>
  (args, site) =>
    typeof args[2] === "function" &&
    (args[1] = define(args[0], args[1], { [which]: args[2], configurable: true }, site));

function logPrototype(target: unknown): void {
  if (!isLogged(target)) return;
  prepare(target, ALL);
  change(PROTOTYPE, target, ALL, Object.getPrototypeOf(target));
}

export const BARRIERS: Record<string, Barrier> = {
  get: keyed,
  has: keyed,
  hasOwn: keyed,
  hasOwnProperty: keyed,
  propertyIsEnumerable: keyed,
  getOwnPropertyDescriptor: keyed,
  __lookupGetter__: keyed,
  __lookupSetter__: keyed,
  __defineGetter__: accessor("get"),
  __defineSetter__: accessor("set"),
  freeze: lock(Object.isFrozen),
  seal: lock(Object.isSealed),
  preventExtensions: lock((target) => !Object.isExtensible(target)),
  set: (args) => isObject(args[0]) && (args[1] = write(args.length > 3 ? args[3] : args[0], args[1], args[2], args[0])),
  deleteProperty: (args, site) => (args[1] = remove(args[0], args[1], site)),
  defineProperty: (args, site) => (args[1] = define(args[0], args[1], args[2], site)),
  defineProperties: ([target, descriptors], site) => defineAll(target, descriptors, site),
  captureStackTrace: ([target], site) => define(target, "stack", { configurable: true }, site),
  setPrototypeOf: ([target]) => logPrototype(target),
  _extend([target, source]) {
    for (const key of isObject(source) ? Object.keys(readAll(source)) : [])
      store(target, key, peek(source as object, key));
  },
  inherits([child, parent], site) {
    if (!isObject(child) || !isObject(parent)) return;
    define(child, "super_", { configurable: true }, site);
    logPrototype(peek(child, "prototype"));
  },
};

/** A method of Object.prototype has its barrier's first argument as `this`. */
export function withBarrier(entry: Entry, barrier: Barrier): Behaviour {
  const isMethod = entry.name.includes("#");
  return {
    step: true,
    direct: !entry.changes ? "untracked" : undefined,
    call(fn, self, given, _, site) {
      const args = isMethod ? [self, ...given] : [...given];
      // The key is turned into a string.
      if (entry.converts) readConverted(args[1]);
      barrier(args, site);
      return apply(fn, self, isMethod ? args.slice(1) : args);
    },
  };
}

export const CREATE: Behaviour = {
  call(fn, self, args) {
    const result = born(apply(fn, self, args) as object);
    if (args[1] !== undefined)
      for (const key of ownKeys(result)) if (!("value" in describe(result, key)!)) noteAccessor(key);
    if (r.tracking) reach([args[1]], 1, readAll);
    return result;
  },
};

export const ASSIGN: Behaviour = {
  step: true,
  call(fn, self, args) {
    const [target, ...sources] = args as Record<PropertyKey, unknown>[];
    sources.forEach(readAll);
    if (!isLogged(target)) return apply(fn, self, args);
    for (const source of sources) {
      for (const key of ownKeys(Object(source) as object)) {
        if (!propertyIsEnumerable.call(source, key)) continue;
        const value = source[key];
        store(target, key, value);
        target[key] = value;
      }
    }
    return target;
  },
};
