// When the running task has to let another have a turn.
import { scheduler } from "../tasks/loop.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { monitor } from "../tasks/monitor.js";
import type { Attempt } from "./attempt.js";
import { world } from "./world.js";

/** A scheduler that goes by the clock is asked once in this many steps. */
const STRIDE = 512;
/** A plain run looks for a zombie, or a hog, once in this many turns of loops. */
export const LOOP_STRIDE = 256;

export const turn = {
  /** The scheduler chose this task, so its next step needs no asking. */
  granted: false,
  /** Steps, and turns of loops, that may pass unchecked. */
  freeSteps: 0,
  freeTurns: 0,
  /** The attempt whose code is running, if no other is under way and nothing watches it. */
  lone: null as Attempt | null,
  /** The fragment that blocked with the lock, in a mode that has no retry. */
  stuck: null as Attempt | null,
};

/** A scheduler that goes by the clock leaves short runs whole, so their order does not depend on the machine's speed. */
export function grantTurn(): void {
  turn.granted = true;
  if (!scheduler.eager) return;
  turn.freeSteps = STRIDE;
  turn.freeTurns = LOOP_STRIDE;
}

/** Whether the current task has to be switched out before its next step. */
export function preempts(via: number): boolean {
  return preemptsAttempt(r.tx === OUTSIDE ? null : (r.tx as Attempt), via !== 0);
}

/** The attempt is null for unprotected code. */
export function preemptsAttempt(attempt: Attempt | null, canSuspend: boolean): boolean {
  if (--turn.freeSteps > 0) return false;
  turn.freeSteps = scheduler.eager ? STRIDE : 0;
  if (turn.granted) {
    turn.granted = false;
    if (!scheduler.eager) return false;
  }
  const { interleaves } = world.mode;
  if (attempt !== null && (interleaves === "nothing" || attempt.alone)) return false;
  if (canSuspend && r.pinned === 0) return scheduler.preempts(attempt === null || interleaves === "everything");
  if (!world.quiet) monitor?.unswitchable?.(r.site);
  return false;
}
