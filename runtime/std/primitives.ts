// The parts of the standard library that cannot be written in the dialect.
import "../lean/machine.js";
import { isCompiled } from "../base/contract.js";
import { callable, defineBehaviour } from "../builtins/calls.js";
import { PURE } from "../builtins/kinds.js";
import { r } from "../memory/registers.js";
import { hold } from "../tasks/effects.js";
import { fork } from "../tasks/forks.js";
import { hooks } from "../tasks/hooks.js";
import { asPartOf, currentOwner } from "../tasks/owners.js";
import { DROPPED, EXPOSED, handleOf } from "../tasks/task.js";
import { Timer } from "./timer.js";

export { region, type Region } from "./region.js";

r.library = true;

export interface Task<T = unknown> extends PromiseLike<T> {
  /** Whether the task has ended. */
  readonly done: boolean;
  /** Blocks until the task has ended, then gives its result or throws its error. */
  readonly value: T;
  /** Aborted when the task is cancelled. */
  readonly signal: AbortSignal;
  /** `yield`, then `value`. */
  join(): T;
  then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B>;
  /** Once this fragment commits, throws `reason` or an AbortError where the task's next fragment starts. */
  cancel(reason?: unknown): void;
  /** Lets the task stay blocked when the program ends. */
  unref(): this;
}

/** An object whose `expired` turns true `ms` milliseconds after this fragment commits. */
export function timer(ms: number): { readonly expired: boolean } {
  return new Timer(ms, "timer()");
}
defineBehaviour(timer, { call: (_, __, [ms], ___, site) => new Timer(ms as number, site) });

/** Starts `fn` as a task. This is `async fn(...args)` for plain JavaScript. */
export function run<A extends unknown[], T>(fn: (...args: A) => T, ...args: A): Task<Awaited<T>> {
  return fork(callable(fn, "The first argument of run"), undefined, args, `run(${fn?.name})`) as Task<Awaited<T>>;
}
defineBehaviour(run, {
  call: (_, __, [fn, ...args], ___, site) => fork(callable(fn, "The first argument of run"), undefined, args, site),
});

/** Undefined in a callback from uncompiled code. */
export function currentTask(): Task | undefined {
  r.ame$ = 0;
  if (r.task === null) return undefined;
  const task = handleOf(r.task);
  task.flags = (task.flags | EXPOSED) & ~DROPPED;
  return task as Task;
}

/** Calls `fn`, unprotected, once this fragment commits, and never if it rolls back. */
export function afterCommit(fn: () => unknown): void {
  r.ame$ = 0;
  if (typeof fn !== "function") throw new TypeError("The argument of afterCommit is not a function");
  const owner = currentOwner();
  const call = (): void => void asPartOf(owner, fn);
  hold({ state: [fn, owner], commit: hooks.bind?.(call) ?? call });
}

/** Declares that an uncompiled function changes nothing, so that rolling back past a call of it is no cause to warn. */
export function pure<F extends (...args: never[]) => unknown>(fn: F): F {
  r.ame$ = 0;
  if (typeof fn !== "function") throw new TypeError("The argument of pure is not a function");
  if (!isCompiled(fn)) defineBehaviour(fn, PURE);
  return fn;
}
