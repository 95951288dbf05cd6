// Turns the tree of the rewritten text into the tree of the source: its positions, and its constructs as in ast.ts.
import * as t from "@babel/types";
import { tag } from "../base/ast.js";
import type { EditedSource } from "./edits.js";
import type { Rewrite } from "./probe.js";
import { replaceChildren } from "./tree.js";

type Position = t.SourceLocation["start"];

function inPlaceOf<Node extends t.Node>(old: t.Node, node: Node): Node {
  Object.assign(node, { start: old.start, end: old.end, loc: old.loc, extra: old.extra });
  t.inheritsComments(node, old);
  return node;
}

function constructFor(node: t.Node, constructs: Rewrite["constructs"]): t.Node {
  const found = constructs.get(node.start!);
  switch (found?.kind) {
    case "fork":
      return node.type === "UnaryExpression" ? tag(node, "fork") : node;
    case "forkBlock":
      if (node.type !== "CallExpression" || node.callee.type !== "Identifier") return node;
      return tag(inPlaceOf(node, t.unaryExpression("void", node.arguments[0] as t.Expression)), "forkBlock");
    case "yield":
      if (node.end !== found.end || (node.type !== "Identifier" && node.type !== "CallExpression")) return node;
      return tag(inPlaceOf(node, t.unaryExpression("void", t.numericLiteral(0))), "yield");
    case "atomic":
    case "unprotected":
      return node.type === "LabeledStatement" ? tag(inPlaceOf(node, node.body), found.kind) : node;
    case "await":
      return node.type === "UnaryExpression" ? inPlaceOf(node, t.awaitExpression(node.argument)) : node;
    case "forAwait":
      return node.type === "ForOfStatement" ? Object.assign(node, { await: true }) : node;
    case "awaitUsing":
      return node.type === "VariableDeclaration" ? Object.assign(node, { kind: "await using" }) : node;
    default:
      return node;
  }
}

export function restore(file: t.File, source: string, edited: EditedSource, { constructs }: Rewrite): void {
  const lineStarts = [0];
  for (const match of source.matchAll(/\r\n?|[\n\u2028\u2029]/g)) lineStarts.push(match.index + match[0].length);

  // Edits add and remove no lines. Nodes share position objects, so these are replaced and not changed.
  const moved = ({ line }: Position, index: number): Position => ({
    line,
    column: index - lineStarts[line - 1],
    index,
  });
  function reposition(node: t.Node | t.Comment): void {
    node.start = edited.original(node.start!, "start");
    node.end = edited.original(node.end!, "end");
    node.loc!.start = moved(node.loc!.start, node.start);
    node.loc!.end = moved(node.loc!.end, node.end);
  }

  function visit(node: t.Node): t.Node {
    reposition(node);
    if (typeof node.extra?.parenStart === "number") {
      node.extra.parenStart = edited.original(node.extra.parenStart, "start");
    }
    replaceChildren(node, visit);
    return constructFor(node, constructs);
  }

  visit(file);
  file.comments?.forEach(reposition);
  if (file.program.interpreter) reposition(file.program.interpreter);
}
