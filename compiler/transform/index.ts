import type { NodePath, Visitor } from "@babel/traverse";
import type * as t from "@babel/types";
import type { File } from "./file.js";
import { lowerProgram } from "./module.js";

/**
 * The Babel plugin that instruments a module. It builds the new tree directly and in one pass, since replacing nodes
 * one at a time through their paths takes many times as long.
 */
export function instrument(file: File): { name: string; visitor: Visitor } {
  return {
    name: "ame-instrument",
    visitor: {
      Program(path: NodePath<t.Program>) {
        path.node.body = lowerProgram(file, path.node);
        path.skip();
      },
    },
  };
}
