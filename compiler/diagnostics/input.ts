import type { Entry } from "./entry.js";

export const INPUT = {} satisfies Record<string, Entry>;
