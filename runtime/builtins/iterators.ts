// The built-in iterators stay the native objects, each with a walk or a tape beside it.
import { isObject } from "../base/values.js";
import { born, isNew } from "../memory/births.js";
import { r } from "../memory/registers.js";
import type { Behaviour } from "../tasks/callees.js";
import { asyncGenerators } from "./async-iteration.js";
import { call } from "./calls.js";
import { collection } from "./collections.js";
import { generatorMethod, generatorState } from "./generators.js";
import { unrestorable } from "./objects.js";
import { done, EntryWalk, IndexWalk, tapeOf, Walk, walkOf, walks } from "./walks.js";

/** `keys`, `values` or `entries` of one of the built-in classes. */
export function iteratorMaker(owner: string, part: string): Behaviour {
  const table = owner === "Map" || owner === "Set" ? collection(owner) : null;
  const next = nativeNext(owner);
  return {
    call(fn, self) {
      const native = fn.call(self) as Iterator<unknown>;
      const walk = table ? new EntryWalk(table, self as object, part) : new IndexWalk(Object(self) as object, part, 0);
      walk.native = native;
      walk.nativeNext = next;
      walks.set(native, walk);
      return born(native);
    },
  };
}

const ARRAY_NEXT = [].values().next;
const MAP_NEXT = new Map().values().next;
const SET_NEXT = new Set().values().next;

export function nativeNext(owner: string): () => IteratorResult<unknown> {
  return owner === "Map" ? MAP_NEXT : owner === "Set" ? SET_NEXT : ARRAY_NEXT;
}

/** `next`, `return` or `throw` of an iterator that is not compiled code. A library's runs code that we cannot see. */
export function iteratorMethod(method: string, library: boolean): Behaviour {
  return {
    step: true,
    beyond: library ? "library" : undefined,
    call(fn, iterator, args, via, site) {
      if (!isObject(iterator)) return Reflect.apply(fn, iterator, args);
      if (library && generatorState(iterator)) return call(generatorMethod(method), iterator, args, via, site);
      const walk = walkOf(iterator);
      if (walk instanceof Walk) {
        const value = walk.next();
        return born(value === done ? { value: undefined, done: true } : { value, done: false });
      }
      const tape = tapeOf(iterator);
      if (method === "next" && (!library || args[0] === undefined)) return tape.next(fn, iterator, site, library);
      tape.interrupt(site);
      return Reflect.apply(fn, iterator, args);
    },
  };
}

const requested = new WeakSet<object>();

/** An async generator's body runs at once, and cannot be taken back. That is harmless only if the generator is new. */
export const REQUEST: Behaviour = {
  step: true,
  call(fn, generator, args, _, site) {
    if (!isObject(generator)) return Reflect.apply(fn, generator, args);
    const mayBeNew = !requested.has(generator) && r.tx.rare?.promises;
    requested.add(generator);
    if (!mayBeNew) unrestorable(generator, site);
    asyncGenerators.started = null;
    const result = Reflect.apply(fn, generator, args);
    const start = asyncGenerators.started as object | null;
    asyncGenerators.started = null;
    if (start !== null && isNew(start)) born(generator);
    else if (mayBeNew) unrestorable(generator, site);
    return result;
  },
};
