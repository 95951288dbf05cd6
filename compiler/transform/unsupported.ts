import type * as t from "@babel/types";
import { CompileError, diagnostic } from "../diagnostics/diagnostic.js";
import type { Emitter } from "./emitter.js";

export function unsupported(e: Emitter, node: t.Node, what: string): never {
  throw new CompileError([diagnostic("unsupported-syntax", e.file.place(node), what)]);
}
