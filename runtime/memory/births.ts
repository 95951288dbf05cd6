// Which objects a fragment created. Writes to them need no undo, and must not get one when they leave in an exception.
import { r } from "../core/registers.js";
import { monitor } from "../monitor.js";
import { OUTSIDE, rare, type Mark, type Rare, type Transaction } from "./transaction.js";

/** Outside `atomic`, knowing an object's age only saves memory, so the list stops here unless the log keeps growing. */
const ALWAYS_LISTED = 256;
const BATCH = 1 << 14;

interface Age {
  fragment: Rare;
  mark: Mark | null;
}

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

/** Tells the runtime that `object` was just created. */
export function born<T extends object>(object: T): T {
  const tx = r.tx;
  if (r.stepped) monitor?.born?.(object);
  else if (tx !== OUTSIDE) r.newest = object;
  if (tx === OUTSIDE) return object;
  if (tx.births < ALWAYS_LISTED) tx.born[tx.births++] = object;
  else listIfNeeded(tx, object);
  return object;
}

function listIfNeeded(tx: Transaction, object: object): void {
  if (tx.mark === null && !tx.rare?.growing) return;
  if (tx.births >= BATCH) stampBirths(tx);
  tx.born[tx.births++] = object;
}

/** Moves the list into the objects themselves, so that it keeps none of them alive. */
export function stampBirths(tx: Transaction): void {
  let end = tx.births;
  for (let mark = tx.mark; ; mark = mark.parent) {
    const age = { fragment: rare(tx), mark };
    const start = mark?.births ?? 0;
    for (let at = start; at < end; at++) {
      const object = tx.born[at];
      if (Stamp.of(object) === undefined && Object.isExtensible(object)) new Stamp(object, age);
    }
    if (mark === null) break;
    mark.births = 0;
    end = start;
  }
  tx.born = [];
  tx.births = 0;
}

export function stampedSince(tx: Transaction, mark: Mark | null, object: object): boolean {
  const age = Stamp.of(object);
  if (age === undefined || age.fragment !== tx.rare) return false;
  let within = age.mark;
  while (within !== null && within !== mark) within = within.parent;
  return within === mark;
}

/** A test for many objects at once. */
export function newSince(tx: Transaction, mark: Mark): (object: object) => boolean {
  const listed = new Set(tx.born.slice(mark.births, tx.births));
  return (object) => listed.has(object) || stampedSince(tx, mark, object);
}

/** Whether the innermost open transaction is known to have created `object`. */
export function isNew(object: object): boolean {
  if (object === r.newest) return true;
  const tx = r.tx;
  for (let at = tx.births - 1; at >= (tx.mark?.births ?? 0); at--) if (tx.born[at] === object) return true;
  return stampedSince(tx, tx.mark, object);
}
