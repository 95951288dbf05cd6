export * from "./common.js";
export { main } from "../core/modules.js";
