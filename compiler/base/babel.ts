// These packages default-import as objects in Node and as functions under bundlers.
import generatorModule from "@babel/generator";
import traverseModule from "@babel/traverse";

function unwrap<T>(module: T | { default: T }): T {
  return typeof module === "function" ? module : (module as { default: T }).default;
}

export const traverse = unwrap<typeof traverseModule.default>(traverseModule);
export const generate = unwrap<typeof generatorModule.default>(generatorModule);
