// Fragments hold one global lock and write in place, so unprotected code sees and disturbs their intermediate states.
// A fragment that blocks keeps the lock for ever.
import type { Mode } from "../stepped/mode.js";

export const weak: Mode = { name: "weak", interleaves: "unprotected", undoes: "never" };
