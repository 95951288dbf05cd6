// Who owns the tasks that the running code starts.
import { r } from "../memory/registers.js";
import type { Owner } from "./task.js";

/** Stands in for the running task's owner, in code that belongs to no task. */
let acting: Owner | undefined;

export function currentOwner(): Owner | undefined {
  return r.task === null ? acting : r.task.extras?.owner;
}

export function asPartOf<T>(owner: Owner | undefined, action: () => T): T {
  const before = acting;
  acting = owner;
  try {
    return action();
  } finally {
    acting = before;
  }
}
