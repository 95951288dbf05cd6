// Which objects a fragment created. Writes to them need no undo, and must not get one when they leave in an exception.
import type { Site } from "../base/values.js";
import { newEpoch, tick } from "./log.js";
import { r } from "./registers.js";
import { supervisor } from "./supervisor.js";
import { OUTSIDE, rare, type Age, type Mark, type Transaction } from "./transaction.js";

/** The first few are listed, which leaves their shapes alone. Once a transaction is long, all are stamped. */
export const LISTED = 256;
/** A stamp takes 40 bytes for good, so a fragment that has logged little lists more. Any beyond these count as old. */
const MOST_LISTED = 1 << 14;

// A constructor that returns its argument lets a subclass add a private field to any object. That is invisible, holds
// nothing alive, and is many times cheaper than a WeakMap.
export const Given = function (object: object) {
  return object;
} as unknown as new (object: object) => object;

let nextAge: Age;

class Stamp extends Given {
  #age = nextAge;

  static of(object: object): Age | undefined {
    return #age in object ? object.#age : undefined;
  }

  static put(object: object, age: Age): void {
    nextAge = age;
    if (#age in object) object.#age = age;
    else new Stamp(object);
  }

  /** V8 learns which shapes a function meets for each copy of its text, and is ten times as slow once those are many. */
  static tests(): ((value: unknown) => boolean)[] {
    return [
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
      (o) => r.since !== 0 && typeof o === "object" && o !== null && #age in o && o.#age.skips >= r.since,
    ];
  }
}

/** Whether a write to the value can go unlogged. The compiler picks one of these copies for each receiver. */
export const fresh = /* @__PURE__ */ Stamp.tests();

export function isFresh(object: object): boolean {
  return r.since !== 0 && (Stamp.of(object)?.skips ?? 0) >= r.since;
}

/** V8 runs a regular expression slowly once its shape has changed, so those are not stamped. */
const patternAges = new WeakMap<object, Age>();

/**
 * The `atomic` blocks that have once been long. They stamp from their start: V8 makes a loop much quicker if the barriers
 * in it have never had to log.
 */
const longBlocks = new Set<Site>();

/** Gives false if the object has to be stamped. */
function list(object: object): boolean {
  const tx = r.tx;
  supervisor.stampBirths ??= stampAll;
  if (r.stepped) supervisor.born(object);
  if (tx === OUTSIDE) return true;
  if (tx.rare?.age || (tx.mark !== null && longBlocks.has(tx.mark.site))) return false;
  if (tx.births >= LISTED && tx.mark !== null) return false;
  if (tx.births < MOST_LISTED) tx.born[tx.births++] = object;
  return true;
}

/** Tells the runtime that `object` was just created. */
export function born<T extends object>(object: T): T {
  if (r.watch < 0 && !list(object)) stamp(object, currentAge());
  return object;
}

/** The same for a literal, or for the `this` that a function starts on, which nothing can have stamped. */
export function created<T extends object>(object: T): T {
  if (r.watch < 0) noteCreated(object);
  return object;
}

function noteCreated(object: object): void {
  if (list(object)) return;
  nextAge = currentAge();
  new Stamp(object);
}

function currentAge(): Age {
  const tx = r.tx;
  const age = tx.rare?.age;
  if (!age || age.time !== (tx.mark?.start ?? age.fragment.start)) stampBirths(tx);
  return tx.rare!.age!;
}

function stamp(object: object, age: Age): void {
  if (object instanceof RegExp) patternAges.set(object, age);
  // Both a constructor and its caller may tell of it.
  else if (Stamp.of(object) === undefined)
    Stamp.put(object, supervisor.orders?.has(object) ? { ...age, skips: 0 } : age);
}

/** Moves the list into the objects themselves, so that it keeps none of them alive. */
export function stampBirths(tx: Transaction): void {
  const state = rare(tx);
  const fragment = state.age?.fragment ?? { start: (outermost(tx.mark)?.start ?? tick()) - 1 };
  if (!state.age && tx.mark !== null && !r.stepped) longBlocks.add(tx.mark.site);
  const ageUnder = (mark: Mark | null): Age => {
    const time = mark?.start ?? fragment.start;
    return { fragment, time, skips: time };
  };
  state.age = ageUnder(tx.mark);
  for (let mark = tx.mark; tx.births > 0; mark = mark?.parent ?? null) {
    const age = ageUnder(mark);
    while (tx.births > (mark?.births ?? 0)) stamp(tx.born[--tx.births], age);
  }
  for (let mark = tx.mark; mark !== null && mark.births !== 0; mark = mark.parent) mark.births = 0;
  if (r.since === 0) newEpoch();
}

function stampAll(tx: Transaction): (mark: Mark | null, object: object) => boolean {
  stampBirths(tx);
  return (mark, object) => stampedSince(tx, mark, object);
}

function outermost(mark: Mark | null): Mark | null {
  while (mark?.parent) mark = mark.parent;
  return mark;
}

/** From now on every property that the object gets has to be seen, so that its order of keys stays known. */
export function keepOrder(object: object, orders: NonNullable<typeof supervisor.orders>): void {
  supervisor.orders = orders;
  r.watch = r.alwaysWatch = -1;
  const age = Stamp.of(object);
  if (age !== undefined) Stamp.put(object, { ...age, skips: 0 });
}

function isSince(tx: Transaction, mark: Mark | null, age: Age | undefined): boolean {
  return age !== undefined && age.fragment === tx.rare?.age?.fragment && age.time >= (mark?.start ?? 0);
}

export function stampedSince(tx: Transaction, mark: Mark | null, object: object): boolean {
  return !!tx.rare?.age && isSince(tx, mark, Stamp.of(object));
}

/** A test for many objects at once. */
export function newSince(tx: Transaction, mark: Mark): (object: object) => boolean {
  const listed = new Set(tx.born.slice(mark.births, tx.births));
  return (object) => listed.has(object) || isSince(tx, mark, Stamp.of(object) ?? patternAges.get(object));
}

/** Whether the innermost open transaction is known to have created `object`. */
export function isNew(object: object): boolean {
  const tx = r.tx;
  if (tx.births > LISTED) stampBirths(tx);
  for (let at = tx.births - 1; at >= (tx.mark?.births ?? 0); at--) if (tx.born[at] === object) return true;
  return !!tx.rare?.age && isSince(tx, tx.mark, Stamp.of(object) ?? patternAges.get(object));
}
