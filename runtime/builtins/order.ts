// Undoing a delete has to put the key back in its place, yet a delete must not search for that place. So the keys of a
// collection are ranked, each once, and an undo sorts by rank. Until its first delete, an entry's rank is its index.
import { change, undoing } from "../memory/log.js";
import type { Slot } from "../memory/transaction.js";

/** The state of a key that is not there. */
export const ABSENT = Symbol("absent");

/** One kind of ordered collection: properties, or the entries of a Map or a Set. */
export interface Table {
  keys(target: object): IterableIterator<unknown>;
  /** Gives ABSENT for a missing key. */
  get(target: object, key: unknown): unknown;
  put(target: object, key: unknown, value: unknown): void;
  drop(target: object, key: unknown): void;
  /** Its iterators go on to the keys that are added later. */
  readonly live: boolean;
  readonly orders: WeakMap<object, Order>;
}

export class Order {
  readonly ranks = new Map<unknown, number>();
  private count = 0;

  /** A collection's own iterator also meets the keys added later, so it ranks them only when one is asked for. */
  constructor(readonly feed: IterableIterator<unknown>) {}

  append(key: unknown): void {
    this.ranks.set(key, this.count++);
  }

  rankOf(key: unknown): number | undefined {
    const { ranks, feed } = this;
    for (let step; !ranks.has(key) && !(step = feed.next()).done;) if (!ranks.has(step.value)) this.append(step.value);
    return ranks.get(key);
  }

  /** Gives a key's rank and forgets it. Keys that leave in the order they came, as from a queue, are never stored. */
  take(key: unknown): number {
    const { ranks, feed } = this;
    const known = ranks.get(key);
    if (known !== undefined) return (ranks.delete(key), known);
    for (let step; !(step = feed.next()).done && !Object.is(step.value, key);)
      if (!ranks.has(step.value)) this.append(step.value);
    return this.count++;
  }
}

/** Up to this many properties, copying the keys is cheaper than keeping ranks. */
const SMALL = 16;

interface Removed {
  value: unknown;
  order: Order | unknown[];
  rank: number;
}

export const edits = {
  /** Counts the undos that added or removed entries, after which a native iterator is at the wrong place. */
  disturbances: 0,
  disturbedAt: new WeakMap<object, number>(),
};

export function disturb(target: object): void {
  edits.disturbedAt.set(target, ++edits.disturbances);
}

export function orderOf(table: Table, target: object): Order {
  let order = table.orders.get(target);
  if (order === undefined) table.orders.set(target, (order = new Order(table.keys(target))));
  return order;
}

/** Called for a key that is present, and about to go. */
export function capture(table: Table, target: object, key: unknown): Removed {
  const value = table.get(target, key);
  if (!table.live && !table.orders.get(target)?.ranks.has(key)) {
    const keys = [...table.keys(target)];
    table.orders.delete(target);
    if (keys.length <= SMALL) return { value, order: keys, rank: 0 };
    // Properties are all ranked now, and those that come later are appended.
    orderOf(table, target).rankOf(ABSENT);
  }
  const order = orderOf(table, target);
  return { value, order, rank: order.take(key) };
}

function sort(table: Table, target: object, order: Order | unknown[]): void {
  const ranks = order instanceof Order ? order.ranks : new Map(order.map((key, rank) => [key, rank]));
  const keys = [...table.keys(target)];
  const sorted = [...keys].sort((a, b) => (ranks.get(a) ?? Infinity) - (ranks.get(b) ?? Infinity) || 0);
  let at = 0;
  while (at < keys.length && Object.is(keys[at], sorted[at])) at++;
  for (const key of sorted.slice(at)) {
    const value = table.get(target, key);
    table.drop(target, key);
    table.put(target, key, value);
  }
}

/** Sorts that wait for the end of an undo, so that undoing many deletes sorts once. */
const unsorted = new Map<object, [Table, Order | unknown[]]>();

export function finishSort(target: object): void {
  const pending = unsorted.get(target);
  if (unsorted.delete(target)) sort(pending![0], target, pending![1]);
}

function finishSorts(): void {
  for (const target of unsorted.keys()) finishSort(target);
}

function putBack(table: Table, target: object, key: unknown, { value, order, rank }: Removed): void {
  // Ranks from different orders cannot be compared.
  if (unsorted.get(target)?.[1] !== order) finishSort(target);
  if (table.orders.get(target) !== order) table.orders.delete(target);
  if (order instanceof Order) order.ranks.set(key, rank);
  table.put(target, key, value);
  disturb(target);
  unsorted.set(target, [table, order]);
  if (undoing.active) undoing.finish = finishSorts;
  else finishSorts();
}

/** Gives the barrier that comes before a key that is present is deleted. */
export function removal(table: Table): (target: object, key: unknown) => void {
  const structural = !table.live;
  const spell = (key: unknown): unknown => (structural && typeof key === "number" ? String(key) : key);
  const slot: Slot = {
    swap(target: object, location: unknown, state: Removed | typeof ABSENT) {
      const key = spell(location);
      if (state !== ABSENT) return (putBack(table, target, key, state), ABSENT);
      if (table.get(target, key) === ABSENT) return ABSENT;
      const removed = capture(table, target, key);
      table.drop(target, key);
      return removed;
    },
    whole: false,
    structural,
  };
  return (target, location) => change(slot, target, location, capture(table, target, spell(location)));
}
