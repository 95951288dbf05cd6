// The strong mode, for a module that calls no built-in but the console's.
export * from "./common.js";
export { main } from "../core/modules.js";
