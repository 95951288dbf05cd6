// What compiled `catch` and `finally` do, so that a cancellation neither hides an error nor is lost behind one.
import { isProxy, read } from "../memory/reads.js";
import { caught as passRollback, r } from "../memory/registers.js";
import { PARKED } from "../memory/waiter.js";
import { INTEREST, unpark, type Interest } from "../memory/waiters.js";
import { hold } from "./effects.js";
import { hooks } from "./hooks.js";
import { isCancellation, throwCancellation } from "./lifecycle.js";
import { schedule } from "./loop.js";
import { CANCEL_PENDING, OWED, RELENTLESS, type Task } from "./task.js";

interface Failure {
  error: unknown;
}

const MOST_LOCALS = 4096;

let failures: WeakSet<Failure> | undefined;

/** Keeps an error, in a form that can be told from other locals, while a `finally` block runs. */
export function failing(error: unknown): Failure {
  const failure = { error: passRollback(error) };
  (failures ??= new WeakSet()).add(failure);
  hooks.failure = findFailure;
  return failure;
}

function findFailure({ frame }: Task): Failure | undefined {
  for (; frame !== null; frame = frame.link) {
    const { a, b, c, d, e, f } = frame;
    // This may as well be an array of the program's, which holds no failure.
    const more = !isProxy(f) && Array.isArray(f) && f.length < MOST_LOCALS ? Object.values(f) : [];
    const found = [a, b, c, d, e, f, ...more].findLast((local) => failures!.has(local));
    if (found) return found;
  }
}

/** A fragment that blocks after it has caught the error takes the cancellation in its place. */
export const DEBT: Interest = {
  watch(waiter) {
    const task = waiter as Task;
    if ((task.flags & (OWED | PARKED)) !== (OWED | PARKED)) return;
    unpark(task);
    throwCancellation(task, true);
    schedule(task);
  },
  unwatch() {},
};

/** Starts every compiled `catch`. */
export function caught(error: unknown): unknown {
  passRollback(error);
  const { task } = r;
  if (task === null || (task.flags & (OWED | RELENTLESS)) === 0) return error;
  if (task.flags & RELENTLESS && isCancellation(error, task.extras!.reason)) throw error;
  if (task.flags & OWED) {
    read(DEBT, INTEREST);
    hold({ state: task, commit: () => void (task.flags & OWED && (task.flags ^= OWED | CANCEL_PENDING)) });
  }
  return error;
}
