// One fragment at a time, and nothing interleaves with it. Unprotected steps can still race with each other.
import type { Mode } from "../stepped/mode.js";

export const strong: Mode = { name: "strong", interleaves: "nothing", undoes: "at once" };
