export * from "./small.js";
export * from "./builtins.js";
