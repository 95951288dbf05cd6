// What stepped code may call, in any mode.
export * from "./common.js";
export { main } from "../core/modules.js";
export { condition, poll, read, readKey, satisfied, step, stepImport, write } from "../stepped/barriers.js";
