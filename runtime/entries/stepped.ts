// What stepped code may call, in any mode.
export * from "./common.js";
export { main } from "../core/modules.js";
export { condition, poll, satisfied, step, stepImport } from "../stepped/machine.js";
