// How each kind of write to an object is undone.
import { nameBit } from "../base/contract.js";
import { r } from "./registers.js";
import type { Slot } from "./transaction.js";

export type Indexable = Record<PropertyKey, unknown>;

/** An own data property that already existed. */
export const VALUE: Slot = {
  swap(target: Indexable, key: PropertyKey, state: unknown) {
    const current = target[key];
    // The write that was logged may itself have failed, on a frozen object.
    if (!Object.is(current, state)) Reflect.set(target, key, state);
    return current;
  },
  whole: true,
  structural: false,
};

interface Added extends PropertyDescriptor {
  /** The keys that came after it and are in no log, as a class's fields are not. */
  followers?: PropertyKey[];
}

function keysAfter(target: object, key: PropertyKey): PropertyKey[] {
  const prototype = Object.getPrototypeOf(target) as object | null;
  if (prototype === null || prototype === Object.prototype || typeof key === "number") return [];
  const keys = Reflect.ownKeys(target);
  return keys.slice(keys.indexOf(key) + 1);
}

function moveToEnd(target: object, key: PropertyKey): void {
  const descriptor = Reflect.getOwnPropertyDescriptor(target, key);
  if (descriptor && Object.isExtensible(target) && Reflect.deleteProperty(target, key))
    Reflect.defineProperty(target, key, descriptor);
}

/** A property that came into being. The state is its descriptor, or undefined while it is absent. */
export const ADDED: Slot = {
  swap(target: object, key: PropertyKey, state: Added | undefined) {
    const current: Added | undefined = Reflect.getOwnPropertyDescriptor(target, key);
    if (state === undefined) {
      // Only stepped code ever redoes a write.
      if (r.stepped && current) current.followers = keysAfter(target, key);
      Reflect.deleteProperty(target, key);
    } else {
      Reflect.defineProperty(target, key, state);
      state.followers?.forEach((follower) => moveToEnd(target, follower));
    }
    return current;
  },
  whole: false,
  structural: true,
};

/** An array that grew or shrank at its end. The state is a length, and the elements from `from` on. */
export const TAIL: Slot = {
  swap(target: unknown[], _: unknown, state: { from: number; elements: unknown[] }) {
    const current = tailOf(target, state.from);
    if (!Reflect.set(target, "length", state.from)) return current;
    for (const offset of Object.keys(state.elements))
      copyElement(state.elements, +offset, target, state.from + +offset);
    target.length = state.from + state.elements.length;
    return current;
  },
  whole: false,
  structural: true,
};

/** Whether compiled code has given some object an accessor for an index. Copying an element must then not run it. */
export const indices = { accessors: false };

function copyElement(from: unknown[], at: number, to: unknown[], index: number): void {
  if (!indices.accessors) return void (to[index] = from[at]);
  const descriptor = Reflect.getOwnPropertyDescriptor(from, at);
  if (descriptor) Reflect.defineProperty(to, index, descriptor);
}

/** After this many holes, going through the keys is quicker than going through the indices. */
const SPARSE = 65_536;

export function tailOf(array: unknown[], from: number): { from: number; elements: unknown[] } {
  const elements: unknown[] = [];
  let at = from;
  for (let holes = 0; at < array.length && holes < SPARSE; at++) {
    if (at in array) copyElement(array, at, elements, at - from);
    else holes++;
  }
  if (at < array.length) {
    for (const key of Object.keys(array)) {
      if (+key >= at && +key < array.length) copyElement(array, +key, elements, +key - from);
    }
  }
  elements.length = Math.max(0, array.length - from);
  return { from, elements };
}

export const PROTOTYPE: Slot = {
  swap(target: object, _: unknown, state: object | null) {
    const current = Object.getPrototypeOf(target) as object | null;
    Reflect.setPrototypeOf(target, state);
    return current;
  },
  whole: true,
  structural: false,
};

/** A private field. It is both the key of its locations and their slot. */
export class Field implements Slot {
  /** A key may be a proxy, whose traps `instanceof` would run, even once it is revoked. */
  static is(key: unknown): key is Field {
    return typeof key === "object" && key !== null && #brand in key;
  }

  readonly #brand = true;
  readonly whole = true;
  readonly structural = false;
  readonly bit: number;

  constructor(
    readonly name: string,
    readonly get: (target: object) => unknown,
    readonly set: (target: object, value: unknown) => void,
  ) {
    this.bit = nameBit(name);
  }

  swap(target: object, _: unknown, state: unknown): unknown {
    const current = this.get(target);
    this.set(target, state);
    return current;
  }
}
