// All that memory knows of whoever blocks.
import type { Site } from "../base/values.js";

/** The bit of `flags` that is set while it waits. The other bits are its owner's. */
export const PARKED = 4;

export interface Waiter {
  flags: number;
  waiting: Waiting | null;
}

/** What a waiter read, and where it blocked. */
export class Waiting {
  /** Pairs of target and key. */
  reads: unknown[] = [null, null, null, null];
  length = 0;
  site: Site = "";
  /** Something that the blocked fragment would have started on commit, which hints at a missing yield. */
  forkSite: Site | null = null;
  ticket = 0;
  /** The bits of the keys that it read. */
  mask = 0;
  /** Its place in the index of waiters, or -1. */
  place = -1;
  /** The locations that it is filed under there, other than its reads. */
  beyond: unknown[] | null = null;
  /** For how many more fragments reads are tracked, in the hope of saving a second attempt. */
  credit = 0;
  /** It blocked again in the run that followed its last wake-up. */
  wokenInVain = false;
}
