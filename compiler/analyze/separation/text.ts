// What the order of a module's text says: from where on a closure may use a variable.
import * as t from "@babel/types";
import { forEachChild } from "../../parse/tree.js";
import type { Module } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { append } from "../../base/syntax.js";

export interface Text {
  parents: Map<t.Node, t.Node>;
  /** The first place in a variable's own function at which some code gets a closure that uses it. */
  captures: Map<Variable, t.Node>;
}

const cache = new WeakMap<Module, Text>();

export function textOf(module: Module): Text {
  let text = cache.get(module);
  if (text) return text;
  const parents = new Map<t.Node, t.Node>();
  const pending: t.Node[] = [module.program];
  for (const parent of pending) forEachChild(parent, (child) => parents.set(child, parent) && pending.push(child));
  cache.set(module, (text = { parents, captures: findCaptures(module, parents) }));
  return text;
}

function runsCode(node: t.Node): boolean {
  if (!t.isClass(node)) return "computed" in node && node.computed === true;
  if (node.superClass && node.superClass.type !== "Identifier") return true;
  return node.body.body.some(
    (it) => runsCode(it) || it.type === "StaticBlock" || (!t.isMethod(it) && "static" in it && it.static),
  );
}

/** The variable that alone has a function or a class, so that nothing can call it without naming that. */
function holderOf({ variables }: Module, parents: Text["parents"], closure: t.Node): Variable | undefined {
  if (runsCode(closure)) return undefined;
  if (closure.type === "FunctionDeclaration" || closure.type === "ClassDeclaration")
    return closure.id ? variables.get(closure.id) : undefined;
  let parent = parents.get(closure)!;
  while (/^(ObjectProperty|ObjectExpression|ArrayExpression)$/.test(parent.type) && !runsCode(parent))
    parent = parents.get(parent)!;
  return parent.type === "VariableDeclarator" ? variables.get(parent.id) : undefined;
}

function findCaptures(module: Module, parents: Text["parents"]): Text["captures"] {
  const mentions: { variable: Variable; node: t.Node; captures: boolean }[] = [];
  const usedBy = new Map<Variable, Variable[]>();
  for (const [id, variable] of module.variables) {
    if (id === variable.id || parents.get(id)?.type === "ExportSpecifier") continue;
    let closure: t.Node | undefined;
    for (let node = parents.get(id); node && node !== variable.owner; node = parents.get(node))
      if (t.isFunction(node) || t.isClass(node)) closure = node;
    const holder = closure && holderOf(module, parents, closure);
    if (holder) append(usedBy, holder, variable);
    else mentions.push({ variable, node: closure ?? id, captures: closure !== undefined });
  }
  const captures: Text["captures"] = new Map();
  const opened = new Set<Variable>();
  for (const { variable, node, captures: isCapture } of mentions.sort(
    (a, b) => (a.node.start ?? 0) - (b.node.start ?? 0),
  )) {
    if (isCapture && !captures.has(variable)) captures.set(variable, node);
    const reached = [variable];
    for (const holder of reached) {
      if (opened.size === opened.add(holder).size) continue;
      for (const used of usedBy.get(holder) ?? []) {
        if (!captures.has(used)) captures.set(used, node);
        reached.push(used);
      }
    }
  }
  return captures;
}

export function contains(outer: t.Node, inner: t.Node): boolean {
  return outer.start! <= inner.start! && inner.end! <= outer.end!;
}

/** The outermost node around `node` that lacks `other`. It takes in any loop that repeats the one but not the other. */
export function branchOf({ parents }: Text, node: t.Node, other: t.Node): t.Node {
  let branch = node;
  for (let parent = parents.get(node); parent && !contains(parent, other); parent = parents.get(parent))
    branch = parent;
  return branch;
}
