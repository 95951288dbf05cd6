import { isObject } from "../base/values.js";
import { isProxy } from "./reads.js";
import { Field } from "./slots.js";
import { Cell, ModuleVariable } from "./variables.js";
import { INTEREST } from "./waiters.js";

/** The value of a property, if it can be had without running a getter. */
export function peek(target: object | null, key: unknown): unknown {
  if (target instanceof ModuleVariable) return target.v;
  if (Field.is(key)) return key.get(target!);
  for (; target !== null && !isObject(key) && !isProxy(target); target = Object.getPrototypeOf(target)) {
    const found = Reflect.getOwnPropertyDescriptor(target, key as PropertyKey);
    if (found) return found.value;
  }
  return undefined;
}

/** A location's name for people. Null for one that is not worth naming, such as a method. */
export function describeLocation(target: object, key: unknown): string | null {
  if (target instanceof Cell || target instanceof ModuleVariable) return target.name;
  if (key === INTEREST) return null;
  if (!Field.is(key) && typeof peek(target, key) === "function" && !Object.hasOwn(target, key as string)) return null;
  const owner = (peek(target, "constructor") as { name?: string } | undefined)?.name || "Object";
  if (Field.is(key)) return `${owner}.${key.name}`;
  if (typeof key === "string") return `${owner}.${key}`;
  return `${owner}[${isObject(key) ? "…" : typeof key === "symbol" ? key.description : String(key)}]`;
}
