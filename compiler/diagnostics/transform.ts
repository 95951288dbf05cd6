import type { Entry } from "./entry.js";

export const TRANSFORM = {} satisfies Record<string, Entry>;
