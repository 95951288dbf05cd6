// As weak, but a blocked fragment is undone. Unprotected code can read a write that is later undone, and an undo can
// wipe out an unprotected write.
import type { Mode } from "../stepped/mode.js";

export const weakRollback: Mode = { name: "weak-rollback", interleaves: "unprotected", undoes: "stepwise" };
