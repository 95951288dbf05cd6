// Makes an async function that the library calls and awaits a part of the calling task, so that they are cancelled as one.
import { callable } from "../builtins/calls.js";
import { r } from "../memory/registers.js";
import { hold } from "../tasks/effects.js";
import { functionOf, isAsyncFunction } from "../tasks/forks.js";
import { addHeritage } from "../tasks/hooks.js";
import { DONE, EXPOSED, extras, handleOf, THROWS, type Task } from "../tasks/task.js";

/** The task that is about to call an async function for `use`. Undefined until the first adoption. */
let adopter: Task | null | undefined;
/** The call that each such task has then made. */
const wholes = new WeakMap<Task, Task>();
/** For each task that has called `use`, the last async function that the argument has called. */
const latest = new WeakMap<Task, Task | null>();

function adopt(inner: Task): void {
  const outer = r.task;
  const isWhole = outer === adopter;
  adopter = null;
  if (outer === null || !latest.has(outer) || !inner.extras?.asyncCall || functionOf(inner) === undefined) return;
  if (isWhole) {
    extras(inner).outer = handleOf(outer);
    wholes.set(outer, inner);
  }
  inner.flags |= EXPOSED;
  hold({ state: inner, commit: () => void latest.set(outer, inner) });
}

/** Comes right before the call of `fn`. */
export function adoptCall(fn: unknown): void {
  r.ame$ = 0;
  const { task } = r;
  callable(fn, "The argument of use");
  if (task === null) return;
  if (adopter === undefined) addHeritage(adopt);
  adopter = isAsyncFunction(fn) ? task : null;
  if (!latest.has(task)) latest.set(task, null);
  hold({ state: task, commit: () => void latest.set(task, null) });
}

/** The result of an async `fn` that has returned without waiting, which it takes no commit to get. */
export function resultAtOnce(fn: unknown): [unknown] | null {
  r.ame$ = 0;
  const call = wholes.get(r.task!);
  wholes.delete(r.task!);
  return isAsyncFunction(fn) && call && (call.flags & (DONE | THROWS)) === DONE ? [call.input] : null;
}

/** Comes before the `await`, in unprotected code. False if there is no call left to pass a cancellation to. */
export function awaitsCall(): boolean {
  r.ame$ = 0;
  const { task } = r;
  // The `await` reports that a callback cannot wait.
  if (task === null) return true;
  const inner = latest.get(task)!;
  return (extras(task).inner = inner && (inner.flags & DONE) === 0 ? inner : null) !== null;
}

/** The `await` comes only after a commit, which is too late for a rejection to count as handled. */
export function expectRejection(result: unknown): void {
  r.ame$ = 0;
  if (result instanceof Promise) void Promise.prototype.then.call(result, null, () => {});
}

export function endAdoption(): void {
  r.ame$ = 0;
  if (r.task?.extras) r.task.extras.inner = null;
}
