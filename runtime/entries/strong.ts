export * from "./common.js";

export { stopLogging } from "../lean/machine.js";
