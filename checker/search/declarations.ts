// A constant has no barriers, but a task can still use it before or after its declaration has run. These let reduction
// see that.
import { isProxy } from "../../runtime/memory/reads.js";
import * as variables from "../../runtime/memory/variables.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { active } from "./run.js";

/** Compiled code calls this wherever it cannot be sure that the declaration has run. */
export function initialized<T>(value: T, name: string): T {
  active?.observer.depend(active.stage.places.declarations);
  return variables.initialized(value, name);
}

export function initialize(variable: variables.Variable, value: unknown): void {
  active?.observer.initialize(variable);
  variables.initialize(variable, value);
}

/** A module's own are assigned with no call at all, so they are counted before and after each transition. */
export function countUndeclared(): number {
  let count = 0;
  for (const values of exposed.modules!) {
    for (const value of values()) {
      if (!isProxy(value) && (value instanceof variables.ModuleVariable ? value.v : value) === variables.uninitialized)
        count++;
    }
  }
  return count;
}
