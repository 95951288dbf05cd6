// What the core needs to know of calls. It leaves calls.ts and the built-ins out of a bundle whose program makes no call
// that the compiler cannot see through.
import type { Site, Via } from "./registers.js";

export const NO_ARGUMENTS: unknown[] = [];

/** calls.ts fills these in. */
export const dynamic = {
  call: null as ((fn: unknown, self: unknown, args: unknown[], via: Via, site: Site) => unknown) | null,
  coversElements: null as ((target: object) => boolean) | null,
  isNew: null as ((object: object) => boolean) | null,
  forget: null as (() => void) | null,
};

const { toString } = Function.prototype;

export function isCompiled(fn: object): boolean {
  return toString.call(fn).includes(".ame$");
}
