import { Transaction, type Mark, type Slot } from "./transaction.js";
import { Waiting, type Waiter } from "./waiter.js";
/** All that memory needs of the layers above it. */
export interface Supervisor {
  // The machine that runs the program sets these.
  /** Comes before a location is looked at for a write, so that locks and conflicts are dealt with first. */
  prepare(target: object, key: unknown): void;
  read(target: object, key: unknown): void;
  /** A write that the log's fast path did not take. */
  write(slot: Slot, target: object, key: unknown, state: unknown): void;
  /** Makes sure that the current fragment will not have to run again because of a conflict. */
  secure(): void;
  /** Stepped code has created an object. */
  born(object: object): void;
  /** A location that the waiter read has been written. */
  ready(waiter: Waiter): void;

  // These are null until a program uses what needs them, so that others neither run nor bundle it.
  /** Stamps the objects that a long transaction has created so far, and gives the test for them. */
  stampBirths: ((tx: Transaction) => (mark: Mark | null, object: object) => boolean) | null;
  /** Puts the exported variables in place of a module namespace among the reads. */
  seeThrough: ((waiting: Waiting) => void) | null;
  /** Regions: sees every access, and may block or throw. */
  guard: ((target: object, writing: boolean) => void) | null;
  /** Regions: sets `guard` when the next fragment begins. */
  startGuard: (() => void) | null;
  /** For a view whose bytes another view may share, the buffer. */
  bufferOf: ((target: object) => object | undefined) | null;
  /** Whether a copy of the whole array in the log makes an entry for one of its elements needless. */
  covers: ((target: object) => boolean) | null;
  /** The orders of the large objects that have had a property deleted, which have to see every addition. */
  orders: WeakMap<object, { append(key: unknown): void }> | null;
}

export const supervisor = {
  stampBirths: null,
  seeThrough: null,
  guard: null,
  startGuard: null,
  bufferOf: null,
  covers: null,
  orders: null,
} as Supervisor;
