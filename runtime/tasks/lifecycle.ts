// A task's life between its runs: what follows a commit, cancellation and its end.
import { isObject } from "../base/values.js";
import { AWAIT, ENTER_ATOMIC, LEAVE_ATOMIC, PROTECT, RETURN, THROW, UNPROTECT, YIELD } from "../memory/registers.js";
import { PARKED } from "../memory/waiter.js";
import { unpark } from "../memory/waiters.js";
import { noteFailure, stuckInAwait } from "./exit.js";
import type { Frame } from "./frames.js";
import { hooks } from "./hooks.js";
import { runSoon, schedule } from "./loop.js";
import { machine } from "./machine.js";
import { monitor } from "./monitor.js";
import { AWAITING, CANCEL_PENDING, CANCELLED, DONE, EXPOSED, extras, HELD, IN_ATOMIC, OBSERVED } from "./task.js";
import { OWED, SHIELDED, SYNCHRONOUS, THROWS, UNPROTECTED, UNWINDING, type Task } from "./task.js";

/** Moves a task past the point where it stopped, once that has committed. True if it should run on at once. */
export function proceed(task: Task, reason: number, result: unknown): boolean {
  hooks.proceeds?.(task);
  if (reason === RETURN || reason === THROW) {
    end(task, result, reason === THROW);
    return false;
  }
  task.frame = result as Frame;
  task.input = undefined;
  task.flags &= ~(THROWS | IN_ATOMIC);
  if (reason !== YIELD && changeCourse(task, reason)) return reason !== AWAIT;
  if (task.flags & SYNCHRONOUS) return true;
  schedule(task);
  return false;
}

/** True if the task does not go to the ready queue. */
function changeCourse(task: Task, reason: number): boolean {
  if (reason === UNPROTECT || reason === LEAVE_ATOMIC) task.flags |= UNPROTECTED;
  if (reason === PROTECT || reason === ENTER_ATOMIC) task.flags &= ~UNPROTECTED;
  if (reason === ENTER_ATOMIC) {
    task.flags |= IN_ATOMIC;
    if ((task.flags & (CANCEL_PENDING | UNWINDING)) === CANCEL_PENDING) throwCancellation(task);
  }
  if (reason === AWAIT) startAwait(task, task.frame!.b);
  return reason === AWAIT || reason === ENTER_ATOMIC || reason === LEAVE_ATOMIC;
}

const { then } = Promise.prototype;

/** Calls back as `await` would continue, after the same number of microtasks. */
function whenSettled(task: Task, awaited: unknown, next: (task: Task, value: unknown, thrown: boolean) => void): void {
  const state = extras(task);
  const count = ++state.awaits;
  const settle = (thrown: boolean) => (value: unknown) => {
    if (count !== state.awaits) return;
    stuckInAwait.delete(task);
    task.flags &= ~AWAITING;
    next(task, value, thrown);
  };
  task.flags |= AWAITING;
  // Resolving can run a getter, which can throw.
  try {
    void then.call(Promise.resolve(awaited), settle(false), settle(true));
  } catch (error) {
    void then.call(Promise.reject(error), null, settle(true));
  }
  if (task.flags & CANCEL_PENDING) interrupt(task);
}

/** Whether the native async function does the task's waiting. Nothing can cut that short. */
function hasShell(task: Task): boolean {
  return task.extras !== null && task.extras.asyncCall !== null && (task.flags & EXPOSED) === 0;
}

function startAwait(task: Task, awaited: unknown): void {
  monitor?.awaits?.(task, awaited);
  hooks.awaits?.(task);
  if (hasShell(task)) task.extras!.asyncCall!.await(awaited);
  else whenSettled(task, awaited, continueWith);
}

export function continueWith(task: Task, value: unknown, thrown: boolean): void {
  task.input = value;
  if (thrown) task.flags |= THROWS;
  if (thrown && task.flags & CANCEL_PENDING && isCancellation(value, task.extras!.reason)) task.flags |= UNWINDING;
  // The caller of an async function is still running, or was rolled back.
  if (task.flags & HELD) task.flags &= ~HELD;
  else runSoon(task);
}

function end(task: Task, result: unknown, thrown: boolean): void {
  task.frame = task.waiting = null;
  try {
    // The promise of an async function adopts a thenable by itself.
    if (!thrown && isObject(result) && !hasShell(task) && typeof (result as Promise<unknown>).then === "function") {
      monitor?.awaits?.(task, result);
      hooks.awaits?.(task);
      return whenSettled(task, result, settle);
    }
  } catch (error) {
    return settle(task, error, true);
  }
  settle(task, result, thrown);
}

function settle(task: Task, result: unknown, thrown: boolean): void {
  task.input = result;
  task.flags = (task.flags & ~THROWS) | DONE | (thrown ? THROWS : 0);
  const state = task.extras;
  if (state !== null) {
    if (task.flags & CANCELLED && isCancellation(result, state.reason)) task.flags |= OBSERVED;
    state.settle?.();
    state.asyncCall?.openGate?.();
    state.inner = null;
    state.owner?.ended(task);
  }
  if (thrown && (task.flags & OBSERVED) === 0) noteFailure(task);
  machine.announce(task, "done");
}

/** I/O that was given the task's signal may fail with an error of its own. */
export function isCancellation(error: unknown, reason: unknown): boolean {
  return error === reason || (error instanceof Error && error.name === "AbortError");
}

export function cancelNow(task: Task, reason: unknown): void {
  // The explorer has to try the order in which this comes in time.
  if (task.flags & (DONE | CANCELLED)) return monitor?.read?.(task, task.flags & CANCELLED ? "signal" : "done");
  task.flags |= CANCELLED;
  const state = extras(task);
  state.reason = reason;
  if (task.flags & SHIELDED) state.shield!.interrupt(reason);
  else deliverCancellation(task);
  machine.announce(task, "signal");
  state.controller?.abort(reason);
}

export function deliverCancellation(task: Task): void {
  task.flags |= CANCEL_PENDING;
  if (task.flags & PARKED) {
    unpark(task);
    // Unprotected code that waits may never reach a fragment, so it is thrown out of its wait.
    throwCancellation(task);
    schedule(task);
  } else if (task.flags & AWAITING) interrupt(task);
}

/** Unprotected code gets to finish its I/O, unless that turns out never to end. */
function interrupt(task: Task): void {
  const { inner, reason } = task.extras!;
  if (inner !== null) cancelNow(inner, reason);
  else if (task.flags & UNPROTECTED) stuckInAwait.add(task);
  else abandonAwait(task);
}

export function abandonAwait(task: Task): void {
  stuckInAwait.delete(task);
  task.extras!.awaits++;
  task.flags &= ~AWAITING;
  throwCancellation(task);
  if (task.frame === null) settle(task, task.input, true);
  else schedule(task);
}

/**
 * Makes the task's next run start by throwing. A retry throws again, since the first throw left no trace. A task that is
 * already failing gets that error, unless it has `handled` it.
 */
export function throwCancellation(task: Task, handled = false): void {
  const { reason } = task.extras!;
  const failure = task.flags & THROWS ? { error: task.input } : hooks.failure?.(task);
  const fails = !handled && failure && !isCancellation(failure.error, reason);
  task.input = fails ? failure.error : reason;
  task.flags = (task.flags & ~(CANCEL_PENDING | OWED)) | THROWS | (fails ? OWED : 0);
  // The throw comes before the block is entered.
  if (task.flags & IN_ATOMIC) task.flags = (task.flags & ~IN_ATOMIC) | UNPROTECTED;
}
