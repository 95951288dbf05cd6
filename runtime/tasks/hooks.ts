// Where optional parts join the life of tasks. Each is null until a program uses what needs it, so that others neither
// run nor bundle it.
import type { Task } from "./task.js";

export const hooks = {
  /** A task has been made, and takes over the owner and the async context of the code that is running. */
  inherit: null as ((task: Task) => void) | null,
  /** A watcher's task has been made. It inherits nothing. */
  watches: null as ((task: Task) => void) | null,
  /** Gives a task the async context of the code that is running. */
  capture: null as ((task: Task) => void) | null,
  /** Gives a function that calls `action` in the async context of the code that is running. */
  bind: null as (<A extends unknown[]>(action: (...args: A) => void) => (...args: A) => void) | null,
  /** Take the place of the machine's. */
  run: null as ((task: Task) => void) | null,
  runSome: null as ((count: number) => boolean) | null,
  /** A task is about to move past the point where it stopped. */
  proceeds: null as ((task: Task) => void) | null,
  awaits: null as ((task: Task) => void) | null,
  /** Finds an error that waits in a task's frames for a `finally` block to end. */
  failure: null as ((task: Task) => { error: unknown } | undefined) | null,
};

export function addHeritage(inherit: (task: Task) => void): void {
  const earlier = hooks.inherit;
  hooks.inherit = earlier === null ? inherit : (task) => (earlier(task), inherit(task));
}
