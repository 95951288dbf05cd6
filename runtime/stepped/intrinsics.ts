// The objects that outlive a run: the engine's, the host's and the runtime's own.
import { isObject } from "../base/values.js";

const numbers = new Map<object, number>();

/** A number for an object that every run shares. Undefined for one that the program made. */
export function lastingNumber(object: object): number | undefined {
  return numbers.get(object);
}

/** Adds an object, and what can be reached from it in `depth` steps without running a getter. */
export function addLasting(object: unknown, depth: number): void {
  for (let level = [object]; depth >= 0; depth--) {
    const next: unknown[] = [];
    for (const member of level) {
      if (!isObject(member) || numbers.has(member)) continue;
      numbers.set(member, numbers.size + 1);
      next.push(Object.getPrototypeOf(member));
      for (const key of Reflect.ownKeys(member)) next.push(Reflect.getOwnPropertyDescriptor(member, key)?.value);
    }
    level = next;
  }
}

export function addGlobals(): void {
  addLasting(globalThis, 4);
  for (const name of ["process", "performance", "Buffer", "crypto"]) addLasting(Reflect.get(globalThis, name), 2);
  const iterators = [[], new Map(), new Set(), ""].map((it) => it[Symbol.iterator]());
  for (const it of [...iterators, (function* () {})(), (async () => {}) as object]) {
    addLasting(Object.getPrototypeOf(it), 3);
  }
}

/** What a run has written to lasting objects, as in `globalThis.count = 1`. */
export class LastingWrites {
  private readonly saved: [target: object, key: PropertyKey, was: PropertyDescriptor | undefined][] = [];

  note(target: object, key: unknown): void {
    if (isObject(key) || this.saved.some((entry) => entry[0] === target && entry[1] === key)) return;
    this.saved.push([target, key as PropertyKey, Reflect.getOwnPropertyDescriptor(target, key as PropertyKey)]);
  }

  values(): unknown[] {
    return this.saved.flatMap(([target, key]) => [key, Reflect.getOwnPropertyDescriptor(target, key)?.value]);
  }

  restore(): void {
    for (const [target, key, was] of this.saved) {
      if (was === undefined) Reflect.deleteProperty(target, key);
      else Reflect.defineProperty(target, key, was);
    }
  }
}
