import type { Entry } from "./entry.js";

/** Finding and loading a program's modules. */
export const LOADING = {} satisfies Record<string, Entry>;
