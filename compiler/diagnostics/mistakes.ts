import type { Entry } from "./entry.js";

/** What follows from the rules, and is seldom what was meant. */
export const MISTAKES = {} satisfies Record<string, Entry>;
