import { isCompiled } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { r } from "./registers.js";
import type { Indexable } from "./slots.js";
import { supervisor } from "./supervisor.js";
import { ALL } from "./transaction.js";

let proxies: WeakSet<object> | null = null;

/** Barriers leave a proxy alone, since looking at it would run its traps. Those have barriers of their own. */
export function addProxy<T extends object>(proxy: T): T {
  (proxies ??= new WeakSet()).add(proxy);
  return proxy;
}

/** Whether compiled code made `value` as a proxy. */
export function isProxy(value: unknown): boolean {
  return proxies !== null && proxies.has(value as object);
}

/** Reports a read of a location. */
export function read<T>(target: T, key: unknown): T {
  if (!r.tracking || !isObject(target) || isProxy(target)) return target;
  supervisor.guard?.(target, false);
  supervisor.read(target, key);
  const buffer = typeof key !== "string" && supervisor.bufferOf?.(target);
  if (buffer) supervisor.read(buffer, ALL);
  return target;
}

export function readAll<T>(target: T): T {
  return read(target, ALL);
}

/** Reports what an operator reads as it converts a value. Other objects are converted by methods with their own barriers. */
export function converted<T>(value: T): T {
  if (typeof value !== "object" || value === null || !r.tracking) return value;
  const met = new Set<object>([value]);
  for (const object of met) {
    if (isProxy(object)) continue;
    if (!Array.isArray(object)) {
      if (!hasCompiledConversion(object)) readAll(object);
      continue;
    }
    // An array converts its elements in turn.
    for (const key of Object.keys(readAll(object))) {
      const element: unknown = Reflect.getOwnPropertyDescriptor(object, key)!.value;
      if (typeof element === "object" && element !== null) met.add(element);
    }
  }
  return value;
}

/** A date, an error, a URL and their kin look at their own state. A plain object's text is always the same. */
function hasCompiledConversion(object: object): boolean {
  for (
    let holder: object | null = object;
    holder !== null && !isProxy(holder);
    holder = Object.getPrototypeOf(holder)
  ) {
    for (const key of [Symbol.toPrimitive, "toString", "valueOf"]) {
      const method: unknown = Reflect.getOwnPropertyDescriptor(holder, key)?.value;
      if (typeof method === "function" && holder !== Object.prototype && !isCompiled(method)) return false;
    }
  }
  for (const key of [Symbol.toPrimitive, "toString", "valueOf"]) read(object, key);
  return true;
}

/** The one spelling of a property key that names its location: numbers as numbers, whichever way they were written. */
export function locationKey(key: unknown): PropertyKey {
  if (typeof key === "number") return key === 0 ? 0 : key;
  if (typeof key === "symbol") return key;
  if (typeof key !== "string") return locationKey(Reflect.ownKeys({ [key as string]: 0 })[0]);
  const first = key.charCodeAt(0);
  return first >= 45 && first <= 57 && String(Number(key)) === key ? Number(key) : key;
}

/** Reports a read of `target[key]`. Gives the key to use, since converting an object to a key must happen only once. */
export function readKey(target: unknown, key: unknown): unknown {
  if (!r.tracking || !isObject(target)) return key;
  key = locationKey(converted(key));
  read(target, key);
  return key;
}

/** `target[key][…]`, with each read reported. Lean code calls this only while reads are tracked. */
export function get(target: unknown, key: unknown, ...keys: unknown[]): unknown {
  let value = (target as Indexable)[readKey(target, key) as string];
  for (let at = 0; at < keys.length; at++) value = (value as Indexable)[readKey(value, keys[at]) as string];
  return value;
}

export function readEnvironment(name: string): void {
  read(globalThis.process?.env, name);
}
