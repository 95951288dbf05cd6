import type { Site } from "../base/values.js";
import { OUTSIDE, type Transaction } from "./transaction.js";

/** 1 if every frame down to the task's root is compiled code, so that the task can be suspended; otherwise 0. */
export type Via = number;

/** Added to a `Via` to tell a function to resume `r.frame` instead of starting. */
export const RESUME = 2;

// Why a task stopped running.
export const YIELD = 0;
export const RETURN = 1;
export const THROW = 2;
export const AWAIT = 3;
export const UNPROTECT = 4;
export const PROTECT = 5;
export const ENTER_ATOMIC = 6;
export const LEAVE_ATOMIC = 7;
/** A failed `blockUntil` in unprotected code. */
export const WAIT = 8;
export const BLOCK = 9;
export const CONFLICT = 10;
/** Switched out between two steps. */
export const STEP = 11;

const fields = {
  /**
   * The handshake. A compiled caller sets it just before a call, and the callee takes it and leaves 0, so a function
   * called by native code finds 0. The name doubles as the mark by which a function's text shows that it is compiled.
   */
  ame$: 0,
  /** Functions are returning frames instead of values. */
  suspending: false,
  /** The fragment is being unwound by a throw. It stays set if native code swallows the throw. */
  aborting: false,
  reason: YIELD,
  /** Reads have to be reported. It changes only between fragments, so compiled functions may cache it. */
  tracking: false,
  /** Tasks can be switched between any two steps, so no barrier may take a short cut. */
  stepped: false,
  /** Above 0, tasks must not be switched. */
  pinned: 0,
  /** Changes whenever what has been logged so far stops covering new writes. */
  epoch: 1,
  /**
   * The bits of the keys whose writes have to be logged. It is -1 where a rollback may follow. Elsewhere a write is logged
   * only to wake somebody, so it has the bits that are waited on.
   */
  watch: 0,
  /** -1 once the program has something that has to see every write: `watch` never has fewer bits than this. */
  alwaysWatch: 0,
  /** Code that the compiler cannot follow may block, so no fragment is ever sure to commit. */
  blocksAnywhere: false,
  /** An object stamped at this time or later needs no undo. 0 while the transaction stamps none. */
  since: 0,
  /** The function expression that was last passed or returned, and so needs no test of whether it is compiled. */
  closure: null as unknown,
  tx: OUTSIDE as Transaction,
  task: null as unknown,
  /** The frame to resume, and what its pending call returned or threw. */
  frame: null as unknown,
  value: undefined as unknown,
  thrown: false,
  /** The latest step, or the `blockUntil` that failed. */
  site: "" as Site,
  /** What `Task.caller` is, for a callback. */
  caller: "" as Site,
  /** The standard library has been loaded. */
  library: false,
};

/** The state that compiled code shares with the runtime. The layer above gives the types of the fields that are its own. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- only an interface can be added to
export interface Registers extends Omit<typeof fields, "task" | "frame"> {}
export const r = fields as Registers;

/** What unwinds a fragment when returning is not enough. */
export const SIGNAL = Object.freeze({ ame: "This fragment is being rolled back. Let this value pass." });

export function abort(reason: number): never {
  r.reason = reason;
  r.aborting = true;
  throw SIGNAL;
}

/** Starts every compiled `catch`, so that user code never sees a rollback. */
export function caught(error: unknown): unknown {
  r.ame$ = 0;
  if (r.aborting) throw SIGNAL;
  r.suspending = false;
  return error;
}
