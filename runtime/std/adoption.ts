// Makes an async function that the library calls and awaits a part of the calling task, so that they are cancelled as one.
import { callable } from "../builtins/calls.js";
import { r } from "../memory/registers.js";
import { hold } from "../tasks/effects.js";
import { isAsyncFunction } from "../tasks/forks.js";
import { addHeritage } from "../tasks/hooks.js";
import { EXPOSED, extras, handleOf, type Task } from "../tasks/task.js";

/** Undefined until the first adoption. */
let adopter: Task | null | undefined;

function adopt(inner: Task): void {
  const outer = adopter;
  adopter = null;
  if (!outer || outer !== r.task) return;
  extras(inner).outer = handleOf(outer);
  inner.flags |= EXPOSED;
  hold({ state: inner, commit: () => void (extras(outer).inner = inner) });
}

/** Comes right before the call of `fn`. */
export function adoptCall(fn: unknown): void {
  r.ame$ = 0;
  if (!isAsyncFunction(callable(fn, "The argument of use"))) return;
  if (adopter === undefined) addHeritage(adopt);
  adopter = r.task;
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
