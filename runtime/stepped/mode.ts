import type { Mark, Slot } from "../memory/transaction.js";
import type { ModeName } from "../base/mode-names.js";
import type { Attempt } from "./attempt.js";

/** The rules of one semantics. The stepped machine calls the hooks that a mode has, and has a plain default for each. */
export interface Mode {
  readonly name: ModeName;
  /** What may run between two steps of a fragment. */
  readonly interleaves: "nothing" | "unprotected" | "everything";
  /** A blocked fragment is undone in one step, a location a step, or never. */
  readonly undoes: "at once" | "stepwise" | "never";
  /** Its rules let an attempt be undone at any step. Only the explorer does that, when asked to. */
  readonly abortsAtWill?: boolean;
  /** The attempt is about to run code. */
  switchIn?(attempt: Attempt): void;
  switchOut?(attempt: Attempt): void;
  /** Comes before a fragment looks at a location. */
  prepare?(attempt: Attempt, target: object, key: unknown): void;
  /** Comes before a write. The attempt is null for unprotected code. */
  write?(attempt: Attempt | null, slot: Slot, target: object, key: unknown, state: unknown): void;
  /** Whether the attempt may commit now. */
  validate?(attempt: Attempt): boolean;
  /** Commits a valid attempt. If this leaves it in the phase "writing", `writeBack` does the rest. */
  commit?(attempt: Attempt): void;
  /** Writes one location back. False when there is no more. */
  writeBack?(attempt: Attempt): boolean;
  /** The runtime has changed a location that the attempt read. */
  invalidate?(attempt: Attempt): void;
  /** Restores memory for an attempt that is aborted, or back to `mark`. Gives the other attempts that went down too. */
  undo?(attempt: Attempt, mark: Mark | null): Attempt[];
}
