import type { Site } from "../base/values.js";
import type { Waiter } from "./waiter.js";

/** What has to be told where compiled code meets objects of the host or of a library without calling anything. */
export interface Boundary {
  /** Comes before a setter that is not compiled runs. True if what it changes will be undone. */
  sets(target: object, setter: object, site: Site): boolean;
  /** Comes before a write is undone or redone. */
  restores(target: object, key: unknown): void;
  /** Comes before a waiter is parked on its reads. */
  parks(waiter: Waiter): void;
  /** How to get the uncompiled code that ran at a site compiled, as the start of a sentence. */
  adviceFor(site: Site): string | undefined;
}

/** Null in a bundle whose program meets no such object. */
export let boundary: Boundary | null = null;

export function useBoundary(given: Boundary): void {
  boundary = given;
}
