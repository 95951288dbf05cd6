// Which objects a fragment created. Writes to them need no undo, and must not get one when they leave in an exception.
import { r } from "./registers.js";
import { supervisor } from "./supervisor.js";
import { OUTSIDE, rare, type Age, type Mark, type Transaction } from "./transaction.js";

/**
 * The first few are listed. Later ones are stamped, though outside `atomic` only if the log keeps growing, since there
 * an object's age does no more than save memory.
 */
export const LISTED = 256;

// A constructor that returns its argument lets a subclass add a private field to any object. That is invisible, holds
// nothing alive, and is several times cheaper than a WeakMap.
const Given = function (object: object) {
  return object;
} as unknown as new (object: object) => object;

class Stamp extends Given {
  readonly #age: Age;

  constructor(object: object, age: Age) {
    super(object);
    this.#age = age;
  }

  static of(object: object): Age | undefined {
    return #age in object ? object.#age : undefined;
  }
}

/** V8 runs a regular expression slowly once its shape has changed, so those are not stamped. */
const patternAges = new WeakMap<object, Age>();

/** Gives false if the object has to be stamped. */
function list(object: object): boolean {
  const tx = r.tx;
  if (r.stepped) supervisor.born(object);
  else if (tx !== OUTSIDE) r.newest = object;
  if (tx === OUTSIDE) return true;
  if (tx.births >= LISTED || tx.rare?.age) return tx.mark === null && !tx.rare?.growing;
  tx.born[tx.births++] = object;
  return true;
}

/** Tells the runtime that `object` was just created. */
export function born<T extends object>(object: T): T {
  if (!list(object)) stamp(object, currentAge());
  return object;
}

/** The same for a literal, or for the `this` that a function starts on, which nothing can have stamped. */
export function created<T extends object>(object: T): T {
  if (!list(object)) new Stamp(object, currentAge());
  return object;
}

function currentAge(): Age {
  const tx = r.tx;
  if (tx.rare?.age?.time !== (tx.mark?.start ?? 0)) stampBirths(tx);
  return tx.rare!.age!;
}

function stamp(object: object, age: Age): void {
  if (object instanceof RegExp) patternAges.set(object, age);
  // Both a constructor and its caller may tell of it.
  else if (Stamp.of(object) === undefined) new Stamp(object, age);
}

/** Moves the list into the objects themselves, so that it keeps none of them alive. */
export function stampBirths(tx: Transaction): void {
  const state = rare(tx);
  const fragment = state.age?.fragment ?? {};
  state.age = { fragment, time: tx.mark?.start ?? 0 };
  for (let mark = tx.mark; tx.births > 0; mark = mark?.parent ?? null) {
    const age = { fragment, time: mark?.start ?? 0 };
    while (tx.births > (mark?.births ?? 0)) stamp(tx.born[--tx.births], age);
  }
  for (let mark = tx.mark; mark !== null; mark = mark.parent) mark.births = 0;
}

function isSince(tx: Transaction, mark: Mark | null, age: Age | undefined): boolean {
  return age !== undefined && age.fragment === tx.rare?.age?.fragment && age.time >= (mark?.start ?? 0);
}

export function stampedSince(tx: Transaction, mark: Mark | null, object: object): boolean {
  return !!tx.rare?.age && isSince(tx, mark, Stamp.of(object));
}

/** Whether its stamp lets a write to `object` go unlogged. */
export function isStamped(object: object): boolean {
  const tx = r.tx;
  return tx.rare !== null && !r.tracking && stampedSince(tx, tx.mark, object) && !supervisor.orders?.has(object);
}

/** A quick test of whether a write to `object` can go unlogged. */
export function isFresh(object: object): boolean {
  if (object === r.newest) return true;
  if (!isStamped(object)) return false;
  r.newest = object;
  return true;
}

/** A test for many objects at once. */
export function newSince(tx: Transaction, mark: Mark): (object: object) => boolean {
  const listed = new Set(tx.born.slice(mark.births, tx.births));
  return (object) => listed.has(object) || isSince(tx, mark, Stamp.of(object) ?? patternAges.get(object));
}

/** Whether the innermost open transaction is known to have created `object`. */
export function isNew(object: object): boolean {
  if (object === r.newest) return true;
  const tx = r.tx;
  for (let at = tx.births - 1; at >= (tx.mark?.births ?? 0); at--) if (tx.born[at] === object) return true;
  return stampedSince(tx, tx.mark, object);
}
