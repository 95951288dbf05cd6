// A module that is first loaded, with `require`, while a task is running.
import { UNLOAD } from "../base/loading.js";
import type { Site } from "../base/values.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { callingUncompiled, hold, outside } from "./effects.js";
import { enterCompiled, type Callable } from "./frames.js";

/** Counts these loads, by which a `require` can tell that its file was a compiled one. */
export let loads = 0;

export function loadInFragment(body: Callable, site: Site): undefined {
  loads++;
  const unload = (globalThis.process as { [UNLOAD]?: () => void } | undefined)?.[UNLOAD];
  // In stepped code another fragment could find the module loaded while this one is yet to commit.
  if (unload !== undefined && r.tx !== OUTSIDE && !r.stepped) {
    hold({ undo: unload });
    // The fragment may yet block, so this top level must not stop its log.
    r.pinned++;
    try {
      enterCompiled(body, undefined, [], 0);
    } finally {
      r.pinned--;
    }
    return;
  }
  // The module stays loaded, so its writes have to stay too, and a rollback says so.
  callingUncompiled(site);
  outside(body);
}
