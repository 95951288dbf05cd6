import type { Entry } from "./entry.js";

export const CHECKS = {} satisfies Record<string, Entry>;
