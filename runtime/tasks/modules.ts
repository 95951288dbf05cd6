// A module's top level is a task.
import type { ModeName } from "../base/mode-names.js";
import type { Site } from "../base/values.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { outside } from "./effects.js";
import { entryTasks, watchExit } from "./exit.js";
import { newTask } from "./forks.js";
import type { Callable } from "./frames.js";
import { hooks } from "./hooks.js";
import { expectIdle, leaveTasks, runSoon } from "./loop.js";
import { claimMode, machine, settings } from "./machine.js";
import { DONE, OBSERVED, promiseOf, SYNCHRONOUS, THROWS } from "./task.js";

export interface ModuleOptions {
  /** Absent in the standard library, which serves every mode. */
  mode?: ModeName;
  /** The top level may wait, and its importers await the result. */
  waits?: boolean;
  /** Nothing imports the module. */
  entry?: boolean;
  /** What runs the top level if a task requires the module. An entry has none, and its bundle is the smaller. */
  load?(body: Callable, site: Site): undefined;
  strict?: boolean;
  checked?: boolean;
}

export function main(body: Callable, site: Site, options: ModuleOptions): Promise<unknown> | undefined {
  if (options.mode) claimMode(options.mode, site);
  settings.strict ||= options.strict === true;
  settings.checked ||= options.checked === true;
  const waits = options.waits || options.entry;
  const nested = r.tx !== OUTSIDE || r.task !== null || r.pinned > 0;
  if (!options.mode) return void outside(body);
  if (nested && !waits) return options.load!(body, site);

  const task = newTask(body, undefined, [], site);
  task.flags |= OBSERVED;
  hooks.inherit?.(task);
  if (waits) runSoon(task);
  else {
    task.flags |= SYNCHRONOUS;
    machine.run(task);
    leaveTasks();
    expectIdle();
  }
  if (task.flags & DONE) {
    if (task.flags & THROWS) throw task.input;
    return undefined;
  }
  entryTasks.add(task);
  watchExit();
  // For an entry module nobody handles this promise, so a failure is an unhandled rejection.
  return promiseOf(task);
}
