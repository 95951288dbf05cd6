import { isObject } from "../base/values.js";
import { Given } from "../memory/births.js";

export interface SideTable<Value> {
  get(key: unknown): Value | undefined;
  /** Only once for each key, and only for an object that has just been made. */
  set(key: object, value: Value): void;
}

/** A WeakMap for short-lived keys, where a real one costs ten times what making the key does. */
export function sideTable<Value>(): SideTable<Value> {
  let next: Value | undefined;
  class Holder extends Given {
    #value = next;

    static get(key: unknown): Value | undefined {
      return isObject(key) && #value in key ? key.#value : undefined;
    }

    static set(key: object, value: Value): void {
      next = value;
      new Holder(key);
      next = undefined;
    }
  }
  return Holder;
}
