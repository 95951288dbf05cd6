// Most programs have no unprotected code at all, and their text shows it. They are separated whatever their aliasing.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { GLOBALS } from "../effects/outside.js";
import type { Module, ModuleGraph } from "../graph/modules.js";
import { isMember, keyOf } from "../graph/syntax.js";

const CALLS_BACK_LATER = /^(set[A-Z]\w+|queueMicrotask|fetch|process|crypto|require|Abort\w+|performance)$/;
const QUIET_MEMBERS = /^(process\.(argv|env|exit|exitCode)|performance\.now)$/;
/** Ways for a promise, a task or `ame-lang/std` to call a plain function from the event loop. */
const SUBSCRIPTIONS = /^(then|catch|finally|signal|afterCommit|fromAsync)$/;
const QUIET_MODULES = /^(ame-lang\/std|node:(path|assert(\/strict)?))$/;

export function runsOnlyInFragments(module: Module, graph: ModuleGraph): boolean {
  const isQuiet = (source: string): boolean =>
    QUIET_MODULES.test(source) || typeof graph.load(source, module) === "object";
  if (module.dynamic || !module.sources.every(isQuiet)) return false;
  const harmless = new Set<t.Node>();
  let quiet = true;
  t.traverseFast(module.program, (node) => {
    const name = t.isIdentifier(node) ? node.name : t.isStringLiteral(node) ? node.value : "";
    if (SUBSCRIPTIONS.test(name) || constructOf(node) === "unprotected" || t.isImportExpression(node)) quiet = false;
    if (isMember(node) && t.isIdentifier(node.object) && QUIET_MEMBERS.test(`${node.object.name}.${keyOf(node)}`))
      harmless.add(node.object);
  });
  const isBuiltIn = ({ name }: t.Identifier): boolean =>
    name === "blockUntil" || name === "arguments" || (GLOBALS.has(name) && !CALLS_BACK_LATER.test(name));
  return quiet && module.globals.every((id) => harmless.has(id) || isBuiltIn(id));
}
