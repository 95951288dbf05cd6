// What tasks need to know of calls. It leaves calls.ts and the built-ins out of a bundle whose program makes no call
// that the compiler cannot see through.
import type { Site } from "../base/values.js";
import type { Via } from "../memory/registers.js";
import type { Entry } from "../table/index.js";
import type { Callable } from "./frames.js";

export const NO_ARGUMENTS: unknown[] = [];

export type Constructor = new (...args: unknown[]) => object;

/** How to call a function that is not compiled code. */
export interface Behaviour {
  /** Makes the call, with its barriers. It may hand `via` on to `call`, and then has to return what that gives. */
  call(fn: Callable, self: unknown, args: unknown[], via: Via, site: Site): unknown;
  construct?(fn: Constructor, args: unknown[], site: Site): object;
  /** When compiled code may call the function directly: always, or unless reads are tracked. */
  readonly direct?: "always" | "untracked";
  /** A call whose reads are not tracked needs a barrier only while `r.watch` has one of these bits. */
  readonly needs?: number;
  /** Whether it needs none for these operands. An argument that compiled code has not told of is `ALL`. */
  readonly before?: (self: unknown, first: unknown, second: unknown) => boolean;
  /** It only reads its receiver and calls its first argument. With "creates", its result is a new object. */
  readonly callsBack?: "reads" | "creates";
  /** The call is one step: other tasks may run before it. */
  readonly step?: boolean;
  /** What the explorer has to beware of: host I/O, a result that differs from run to run, or code it cannot see. */
  readonly beyond?: "io" | "nondeterministic" | "library";
  /** What the table of built-ins says of it. */
  readonly entry?: Entry;
}

/** All that tasks need of the layer that calls code which the compiler cannot see. */
export interface Callees {
  call(fn: unknown, self: unknown, args: unknown[], via: Via, site: Site): unknown;
  /** Lets go of the closures that have been called. */
  forget(): void;
}

/** Null in a bundle whose program makes no such call. */
export let callees: Callees | null = null;

export function useCallees(given: Callees): void {
  callees = given;
}
