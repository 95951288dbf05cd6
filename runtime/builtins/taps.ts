// Native code that goes through a whole structure also goes through what its getters, its proxies and methods such as
// `toJSON` give. For the length of such a call these are wrapped, so that their results are reported as read too.
import { isCompiled } from "../base/contract.js";
import { isObject } from "../base/values.js";
import { addProxy, isProxy } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import type { Callable } from "../tasks/frames.js";
import { isForeignProxy } from "./platform.js";
import { reach } from "./reach.js";

const METHODS = ["toJSON", Symbol.for("nodejs.util.inspect.custom")];

/** `util.inspect` goes past a proxy's traps. */
export const proxyTargets = new WeakMap<object, object>();

/** Makes the call, and tells `visit` of every object that it may read from the roots. */
export function tapping<T>(roots: unknown[], visit: (object: object) => void, action: () => T): T {
  const restores: (() => void)[] = [];
  let isOver = false;
  const met = new Set<object>();
  /** Two objects that share a function must still be equal. */
  const wrappers = new Map<unknown, object>();

  function tap(holder: object, key: PropertyKey, part: "get" | "value", self: object): void {
    const found = Reflect.getOwnPropertyDescriptor(holder, key)!;
    const fn = found[part] as Callable | undefined;
    if (typeof fn !== "function" || !isCompiled(fn)) return;
    const apply = (_: unknown, self: unknown, args: unknown[]): unknown => follow(Reflect.apply(fn, self, args));
    if (!wrappers.has(fn)) wrappers.set(fn, addProxy(new Proxy(fn, { apply })));
    const wrapper = wrappers.get(fn);
    if (Reflect.defineProperty(holder, key, { [part]: wrapper })) {
      const isWrapped = (): boolean => Reflect.getOwnPropertyDescriptor(holder, key)?.[part] === wrapper;
      restores.push(() => isWrapped() && Reflect.defineProperty(holder, key, { [part]: fn }));
    } else if (part === "get") {
      // A frozen object's getter has to run once more.
      try {
        follow(fn.call(self));
      } catch (error) {
        if (r.aborting) throw error;
      }
    }
  }

  function open(object: object): void {
    if (met.has(object) || isForeignProxy(object)) return;
    met.add(object);
    visit(object);
    if (ArrayBuffer.isView(object)) return;
    for (const key of Reflect.ownKeys(object)) tap(object, key, "get", object);
    for (let at: object | null = object; at !== null && !isProxy(at); at = Object.getPrototypeOf(at) as object | null) {
      for (const key of METHODS) if (Object.hasOwn(at, key)) tap(at, key, "value", object);
      // Options may be inherited.
      if (at !== object && !Object.hasOwn(at, "constructor")) follow(at);
    }
  }

  function follow<V>(value: V): V {
    if (!isOver && isObject(value) && !met.has(value))
      reach([value], Infinity, open, undefined, (it) => proxyTargets.get(it));
    return value;
  }

  try {
    roots.forEach(follow);
    return action();
  } finally {
    isOver = true;
    for (const restore of restores) restore();
  }
}
