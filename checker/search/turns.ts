// The explorer's own place in the real event loop. It rests in a microtask, which is where `ame run` runs tasks.
import { host } from "../../runtime/base/host.js";
import type { Wait } from "./program.js";

const { process, queueMicrotask } = globalThis as Partial<typeof globalThis>;
const nextTick = process?.nextTick;

export function inMicrotask(action: () => void): void {
  // A promise would count as one of the program's.
  queueMicrotask!(action);
}

/** Goes on where a timer's callback would run, so that the ticks that follow come before the microtasks. */
export const asCallback: Wait = (wake) => (nextTick ?? inMicrotask)(wake);

let waiting: (() => void) | null = null;
let asked = false;
/** The immediate that is being queued is the explorer's own. */
export let asking = false;

function emptied(): void {
  const action = waiting;
  asked = false;
  waiting = null;
  if (action !== null) inMicrotask(action);
}

/** Calls back once no tick or microtask is left, unless it is called again first. */
export function whenEmpty(action: (() => void) | null): void {
  waiting = action;
  if (asked || action === null) return;
  asked = asking = true;
  host.later(emptied);
  asking = false;
}
