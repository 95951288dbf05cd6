import { isObject } from "../base/values.js";
import { r } from "./registers.js";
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
  if (typeof value !== "object" || isProxy(value)) return value;
  return value instanceof Date || Array.isArray(value) || ArrayBuffer.isView(value) ? readAll(value) : value;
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
  key = locationKey(key);
  read(target, key);
  return key;
}
