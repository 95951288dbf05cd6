// Map, Set, WeakMap and WeakSet. An entry is the location with its key.
import { isObject } from "../base/values.js";
import { isFresh } from "../memory/births.js";
import { change, touch } from "../memory/log.js";
import { maskOf } from "../memory/masks.js";
import { read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import type { Callable } from "../tasks/frames.js";
import { call } from "./calls.js";
import { isCovered } from "./coverage.js";
import { ABSENT, capture, disturb, finishSort, orderOf, removal, type Table } from "./order.js";
import { done, EntryWalk } from "./walks.js";

type Anything = Map<unknown, unknown> & Set<unknown>;
type Entry = [key: unknown, value: unknown, rank: number | undefined];
export type CollectionName = "Map" | "Set" | "WeakMap" | "WeakSet";

/** One of the four classes. It goes through the original methods, whatever a subclass makes of them. */
export interface Collection extends Table {
  /** The value of a key that is known to be there. */
  valueOf(target: object, key: unknown): unknown;
  readonly methods: Record<string, Behaviour | undefined>;
}

/** Collections do not tell 0 from -0. */
const entryKey = (key: unknown): unknown => (key === 0 ? 0 : key);

const SIZE_BIT = /* @__PURE__ */ maskOf("size");

const step = (call: Behaviour["call"]): Behaviour => ({ step: true, call });

function define(name: CollectionName): Collection {
  const prototype = globalThis[name].prototype as Anything;
  const { has, get, set, add, delete: drop, keys, clear } = prototype;
  const size = Reflect.getOwnPropertyDescriptor(prototype, "size")?.get as (() => number) | undefined;
  const valueOf = (target: object, key: unknown): unknown => (get ? get.call(target, key) : key);
  const table: Table = {
    keys: (target) => keys.call(target),
    get: (target, key) => (has.call(target, key) ? valueOf(target, key) : ABSENT),
    put: (target, key, value) => (set ?? add).call(target, key, value),
    drop: (target, key) => drop.call(target, key),
    live: true,
    orders: new WeakMap(),
  };
  const logRemoval = removal(table);

  const value: Slot = {
    swap(target: object, key: unknown, state: unknown) {
      const current = table.get(target, key);
      if (state === ABSENT) drop.call(target, key);
      else table.put(target, key, state);
      return current;
    },
    whole: true,
    structural: false,
  };

  function restore(target: object, [key, value, rank]: Entry): void {
    table.put(target, key, value);
    if (rank !== undefined) orderOf(table, target).ranks.set(key, rank);
  }

  const added: Slot = {
    swap(target: object, key: unknown, state: Entry | null) {
      const ranks = table.orders.get(target)?.ranks;
      const current = has.call(target, key) ? [key, valueOf(target, key), ranks?.get(key)] : null;
      if (state !== null) restore(target, state);
      else if (drop.call(target, key)) ranks?.delete(key);
      disturb(target);
      return current;
    },
    whole: false,
    structural: false,
  };

  function takeContents(target: object): Entry[] {
    finishSort(target);
    const order = orderOf(table, target);
    return Array.from(table.keys(target), (key) => [key, valueOf(target, key), order.rankOf(key)]);
  }

  function empty(target: object): void {
    clear.call(target);
    table.orders.get(target)?.ranks.clear();
  }

  const contents: Slot = {
    swap(target: object, _: unknown, state: Entry[]) {
      const current = takeContents(target);
      empty(target);
      for (const entry of state) restore(target, entry);
      disturb(target);
      return current;
    },
    whole: false,
    structural: false,
  };
  const logContents = (target: object): void => change(contents, target, ALL, takeContents(target));

  /** The barrier before an entry is set or deleted. */
  function write(target: object, key: unknown, deleting: boolean): void {
    if (r.tracking) prepare(read(target, key), key);
    const old = get?.call(target, key);
    const present = old !== undefined || has.call(target, key);
    if (present ? !deleting && !get : deleting) return;
    if (isFresh(target) || (size && r.tx.rare !== null && isCovered(target, 0, size.call(target), logContents))) {
      if (deleting && size) capture(table, target, key);
    } else if (!size || (present && !deleting)) change(value, target, key, present ? old : ABSENT);
    else {
      if (deleting) logRemoval(target, key);
      else change(added, target, key, null);
      touch(target, "size");
    }
  }

  const writer = (deleting: boolean): Behaviour => ({
    step: true,
    before: (target, key) =>
      !deleting &&
      ((r.watch >= 0 && (r.watch & (maskOf(key) | SIZE_BIT)) === 0) || (isObject(target) && isFresh(target))),
    call(fn, target, args) {
      write(target as object, entryKey(args[0]), deleting);
      return fn.call(target, args[0], args[1]);
    },
  });
  const inserter = (computed: boolean): Behaviour =>
    step((fn, target, [key, given], _, site) => {
      const present = has.call(read(target, (key = entryKey(key))), key);
      if (present || (computed && typeof given !== "function")) return fn.call(target, key, given);
      const result = computed ? call(given, undefined, [key], 0, site) : given;
      call(set, target, [key, result], 0, site);
      return result;
    });

  const collection: Collection = {
    ...table,
    valueOf,
    methods: {
      set: writer(false),
      add: writer(false),
      delete: writer(true),
      getOrInsert: inserter(false),
      getOrInsertComputed: inserter(true),
      clear: step((_, target) => {
        if (r.tracking) prepare(readAll(target as object), ALL);
        if (size!.call(target) !== 0) logContents(target as object);
        empty(target as object);
      }),
      // The callback may undo a delete, which a native iteration would not survive.
      forEach: step((fn, target, [callback, self], _, site) => {
        if (typeof callback !== "function") return fn.call(target, callback);
        const walk = new EntryWalk(collection, target as object, "keys");
        for (let key; (key = walk.next()) !== done;)
          call(callback, self, [valueOf(target as object, key), key, target], 0, site);
      }),
    },
  };
  return collection;
}

const collections: Partial<Record<CollectionName, Collection>> = {};

export function collection(name: CollectionName): Collection {
  return (collections[name] ??= define(name));
}

export const LOOKUP: Behaviour = {
  step: true,
  direct: "untracked",
  call: (fn: Callable, target, [key]) => fn.call(read(target, entryKey(key)), key),
};
