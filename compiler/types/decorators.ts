import * as t from "@babel/types";
import type { CompilerOptions } from "typescript";
import { displayPath } from "../base/host.js";
import { type Diagnostic, diagnostic, placeOf } from "../diagnostics/diagnostic.js";

/** Under `experimentalDecorators`, TypeScript would pass a decorator that the compiler calls with other arguments. */
export function legacyDecorators(tree: t.Program, filename: string, options: CompilerOptions): Diagnostic[] {
  let first: t.Node | undefined;
  if (options.experimentalDecorators) t.traverseFast(tree, (node) => void (t.isDecorator(node) && (first ??= node)));
  const reason = "The tsconfig.json sets `experimentalDecorators`";
  return first ? [diagnostic("legacy-decorator", placeOf(displayPath(filename), first), reason)] : [];
}
