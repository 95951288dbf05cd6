// What `ame-lang/threads` exports, whichever way shared values are stored.
import "../lean/machine.js";
import { defineBehaviour } from "../builtins/calls.js";
import { r } from "../memory/registers.js";
import { SELF_CONTAINED, sharedArray } from "./array.js";
import { struct } from "./struct.js";
import { BLOCK, checkShared, type Shared } from "./values.js";

export { sharedArray, type SharedArray } from "./array.js";
export { close, pool, type Pool, type PoolOptions } from "./pool.js";
export { struct, type SharedRecord, type Struct } from "./struct.js";
export type { Kind, Shared } from "./values.js";

/** Gives a record's or an array's memory back. Using the value afterwards is an error. */
export function free(value: Shared): void {
  checkShared(value, "The argument of free")[BLOCK].free();
}

// Another thread's commit can make any fragment run again.
r.blocksAnywhere = true;
defineBehaviour(free, SELF_CONTAINED);
for (const fn of [sharedArray, struct]) defineBehaviour(fn, { ...SELF_CONTAINED, step: false });
