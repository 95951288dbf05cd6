// Where optional parts join the life of tasks. Each is absent until a program uses what needs it, so that others neither
// run nor bundle it.
import type { Task } from "./task.js";

interface Hooks {
  /** A task has been made, and takes over the owner and the async context of the code that is running. */
  inherit?: (task: Task) => void;
  /** A watcher's task has been made. It inherits nothing. */
  watches?: (task: Task) => void;
  /** Gives a task the async context of the code that is running. */
  capture?: (task: Task) => void;
  /** Gives a function that calls `action` in the async context of the code that is running. */
  bind?: <A extends unknown[]>(action: (...args: A) => void) => (...args: A) => void;
  /** Take the place of the machine's. */
  run?: (task: Task) => void;
  runSome?: (count: number) => boolean;
  /** A task is about to move past the point where it stopped. */
  proceeds?: (task: Task) => void;
  awaits?: (task: Task) => void;
  /** Finds an error that waits in a task's frames for a `finally` block to end. */
  failure?: (task: Task) => { error: unknown } | undefined;
  /** An error has left a frame, and may have left an `atomic` block that the stack was too full to undo. */
  finishUndo?(error: unknown): void;
}

export const hooks: Hooks = {};

export function addHeritage(inherit: (task: Task) => void): void {
  const earlier = hooks.inherit;
  hooks.inherit = earlier === undefined ? inherit : (task) => (earlier(task), inherit(task));
}
