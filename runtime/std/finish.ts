// The end of a last fragment in a scope, which commits only if its result will be taken.
import { read } from "../memory/reads.js";
import { r, type Via } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { PARKED } from "../memory/waiter.js";
import { INTEREST, unpark, type Interest } from "../memory/waiters.js";
import { block } from "../tasks/control.js";
import { hold } from "../tasks/effects.js";
import { continuation, resumed } from "../tasks/frames.js";
import { throwCancellation } from "../tasks/lifecycle.js";
import { schedule, scheduler } from "../tasks/loop.js";
import { CANCEL_PENDING, CANCELLED, RELENTLESS, Task, THROWS } from "../tasks/task.js";
import type { Branch } from "./branch.js";
import type { Scope } from "./scopes.js";

/** A loser got to its end, so it has swallowed its cancellation. Each time that its fragment is undone, it gets less say. */
export const REFUSAL: Interest = {
  watch(waiter) {
    const task = waiter as Task;
    if ((task.flags & PARKED) === 0) return;
    unpark(task);
    if (task.flags & RELENTLESS) {
      // Even that was swallowed, as by a `return` in a `finally`.
      if (task.flags & THROWS && task.input === task.extras!.reason) task.frame = continuation(null, resumed);
      throwCancellation(task, true);
    }
    task.flags |= RELENTLESS;
    schedule(task);
  },
  unwatch() {},
};

function mayBeUndone(): boolean {
  const { rare } = r.tx;
  return rare === null || (rare.irrevocableTime < 0 && rare.droppedTime < 0);
}

/** Whether it is passing on what a scope of its own has committed, which it is too late to refuse. */
function carriesResult(task: Task): boolean {
  return (task.extras!.shield as Scope | undefined)?.hasResult === true;
}

/**
 * The outermost frame of a branch's root, and of the async functions that it may be waiting for. `isLast` is for the root
 * and for those that it called itself.
 */
export function finish(via: Via, branch: Branch, isLast: boolean): unknown {
  const value = resumed();
  const task = r.task!;
  const { root, scope } = branch;
  if (r.tx === OUTSIDE || r.tx.mark !== null) return value;
  read(scope, "state");
  // The root has returned a promise, or awaits this very call for `Semaphore#use`.
  const isAwaited = root.frame === null || root.extras!.inner === task;
  if (task !== root && (!isAwaited || branch.hasReturned)) return value;
  if (scope.closed) {
    // A plain scope lets a function that has caught its cancellation return.
    if ((task.flags & (isLast && scope.contested ? CANCELLED : CANCEL_PENDING)) === 0 || !mayBeUndone()) return value;
    if (scope.winner === null && carriesResult(task)) return value;
    read(REFUSAL, INTEREST);
    return block(via, scope.site);
  }
  for (const entrant of scope.entrants(branch)) {
    const { holder } = read(entrant.scope, "state");
    if (holder === null || holder === entrant || !mayBeUndone()) continue;
    if (scheduler.eager) entrant.scope.next = entrant;
    return block(via, scope.site);
  }
  // The result has yet to come through promises.
  if (task !== root || value instanceof Promise || value instanceof Task)
    hold({ state: branch, commit: () => scope.reserveBriefly(branch) });
  return value;
}
