export * from "./changes.js";
