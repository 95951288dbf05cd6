// How a run's top level starts, and what becomes of an error that it or a callback throws.
import { SIGNAL } from "../../runtime/memory/registers.js";
import type { Run } from "./run.js";

export function load(run: Run): void {
  const fail = (error: unknown): void => {
    // A function that is searched has failed whatever handlers there are.
    if (!run.stage.compiled) return run.fail(error);
    uncaught(run, error);
    run.loading = run.halt !== null;
  };
  try {
    const result = run.stage.loader.load((getters) => (run.exports = getters));
    if (!(result instanceof Promise)) return void (run.loading = false);
    run.observer.promising = true;
    result.then(() => (run.loading = false), fail);
  } catch (error) {
    fail(error);
  }
}

/** Ends the run, unless the program listens for uncaught errors. */
export function uncaught(run: Run, error: unknown): void {
  try {
    if (error === SIGNAL || run.halt !== null || !run.stage.surroundings.handles?.(error)) run.fail(error);
    else run.observer.touchHidden([error]);
  } catch (another) {
    run.fail(another);
  }
}
