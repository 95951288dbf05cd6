// A region that other threads know of keeps its state in the heap. Fragments read it there like any location, so the
// commit that changes it comes after every write-back, and restarts every fragment that relied on the old state.
import type { Site } from "../base/values.js";
import { r } from "../memory/registers.js";
import { Region, share, type SharedState, type State } from "../std/region.js";
import { hold } from "../tasks/effects.js";
import { machine } from "../tasks/machine.js";
import { newStamp, REGION_TABLE, regionLimit } from "./allocator.js";
import { threadError } from "./errors.js";
import { control, openHeap, REGIONS } from "./layout.js";
import { atomically, load, memory, unprotected } from "./memory.js";

/** Any higher number is a task. */
const STATES: State[] = ["protected", "unprotected", "read-only"];
const ANOTHER_TASK = {};

const taskNumbers = new WeakMap<object, number>();
const regions = new Map<number, Region>();

function encode(state: State): number {
  if (typeof state === "string") return STATES.indexOf(state);
  if (!taskNumbers.has(state)) taskNumbers.set(state, STATES.length + newStamp());
  return taskNumbers.get(state)!;
}

class StateInHeap implements SharedState {
  constructor(readonly number: number) {}

  get(): State {
    const code = load(memory(), REGION_TABLE + this.number);
    if (code < STATES.length) return STATES[code];
    return r.task !== null && taskNumbers.get(r.task) === code ? r.task : ANOTHER_TASK;
  }

  set(state: State): void {
    atomically((within) => within.store(REGION_TABLE + this.number, encode(state)));
  }
}

/** The region's name in every thread, from 1 up. */
export function numberOf(region: Region): number {
  if (region.shared !== null) return (region.shared as StateInHeap).number;
  openHeap();
  const number = Atomics.add(control, REGIONS, 1) + 1;
  if (number >= regionLimit()) throw threadError("shared-table-full", [], `${regionLimit() - 1} regions`);
  unprotected.store(REGION_TABLE + number, encode(region.state));
  regions.set(number, region);
  share(region, new StateInHeap(number));
  // Tasks that wait for it have to start waiting on the heap.
  const announce = (): void => machine.announce(region, "state");
  if (region.used) hold({ commit: announce, undo: () => queueMicrotask(announce) });
  return number;
}

export function regionNumbered(number: number, site: Site = "another thread"): Region {
  let region = regions.get(number);
  if (region === undefined) {
    regions.set(number, (region = new Region(site)));
    share(region, new StateInHeap(number));
  }
  return region;
}
