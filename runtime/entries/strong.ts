import "../lean/machine.js";

export * from "./common.js";
export { main } from "../tasks/modules.js";
