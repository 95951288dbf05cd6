// `super.key = value`, whose lookup starts at an object that the runtime is not told of.
import { isCompiled } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { isFresh } from "./births.js";
import { isProxy } from "./reads.js";
import { write } from "./writes.js";

/** It may write to the object itself, or call a setter of any base class that is not compiled. Gives the key to use. */
export function writeSuper(target: unknown, key: unknown, value: unknown): unknown {
  const name = write(target, key, value, null) as PropertyKey;
  if (!isObject(target) || isFresh(target) || isProxy(target)) return name;
  for (let at = Reflect.getPrototypeOf(target); at !== null && !isProxy(at); at = Reflect.getPrototypeOf(at)) {
    const setter = Reflect.getOwnPropertyDescriptor(at, name)?.set;
    if (setter && !isCompiled(setter)) return write(target, name, value, at);
  }
  return name;
}
