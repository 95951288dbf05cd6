import type { Site } from "../base/values.js";
import type { Via } from "../memory/registers.js";
import type { Mark, Slot } from "../memory/transaction.js";
import type { Behaviour } from "./callees.js";
import type { Callable } from "./frames.js";
import type { Task } from "./task.js";

/**
 * Watches a stepped run, for the explorer and for histories. The task is `r.task` (null in a callback), the step's site
 * is `r.site`, and the code is unprotected when `r.tx === OUTSIDE`.
 */
export interface Monitor {
  begin(task: Task | null): void;
  /** Comes just before the read, so `peek` gives its value. */
  read(target: object, key: unknown): void;
  /** Comes just before the write, so `peek` gives the new value at the next event. */
  write(target: object, key: unknown): void;
  /** Comes before a write, with what would undo it. */
  logs(slot: Slot, target: object, key: unknown, state: unknown): void;
  /** A variable gets its first value, which is not a use of it. */
  initialize(variable: object): void;
  /** The runtime changed a location itself, as when a task ends. */
  announce(target: object, key: unknown): void;
  /** An undo or a write-back changed a location. */
  restore(task: Task | null, target: object, key: unknown): void;
  /** Compiled code stops running, or a nested transaction is about to be undone. */
  pause(): void;
  /** A nested transaction was undone. */
  undo(task: Task | null, mark: Mark): void;
  tryCommit(task: Task | null): void;
  commit(task: Task | null): void;
  abort(task: Task | null): void;
  block(task: Task, site: Site): void;
  /** The mode allows a switch before this step, but a native frame is in the way. */
  unswitchable(site: Site): void;
  /** Compiled code has created an object. */
  born(object: object): void;
  /** An async function starts. */
  start(task: Task): void;
  /** The task starts to wait for a promise, or for any other value. */
  awaits(task: Task, awaited: unknown): void;
  /** Compiled code has made a promise. Gives the functions to resolve and reject it with. */
  resolvers(natives: Callable[]): Callable[];
  /** Gives what the program gets in place of `guarded`, which calls `settle` now or on commit. */
  settler(guarded: Callable, settle: Callable): Callable;
  /** A task's `then` is called. */
  subscribes(task: Task, callbacks: unknown[]): void;
  /** A loop starts another turn. True suspends the task, as if it had been switched out. */
  loop(via: Via): boolean | void;
  /** Takes the place of a call of uncompiled code, and makes it with `behaviour.call`. */
  call(behaviour: Behaviour, fn: Callable, self: unknown, args: unknown[], via: Via, site: Site): unknown;
  /** Comes before `new` on an uncompiled class. */
  construct(behaviour: Behaviour, fn: Callable, args: unknown[], site: Site): void;
}

export let monitor: Partial<Monitor> | null = null;

/** A monitor that is `first`, and that also tells `second` of the events that it listens for. */
export function together(first: Partial<Monitor>, second: Partial<Monitor>): Partial<Monitor> {
  type Hooks = Record<string, ((...args: unknown[]) => unknown) | undefined>;
  const [a, b] = [first, second] as Hooks[];
  return new Proxy(first, {
    get: (_, name: string) =>
      b[name] ? (...args: unknown[]) => (b[name]!(...args), a[name]?.(...args)) : a[name]?.bind(a),
  });
}

export function useMonitor(next: Partial<Monitor> | null): void {
  monitor = next;
}
