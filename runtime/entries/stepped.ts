// What stepped code may call, in any mode.
import "../lean/machine.js";

export * from "./common.js";
export { condition, poll, read, readKey, satisfied, step, stepImport, write } from "../stepped/barriers.js";
