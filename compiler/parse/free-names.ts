// Just enough of scopes to tell a use of an outer name from a use of one that hides it.
import * as t from "@babel/types";
import { forEachChild, replaceChildren, startsFunction } from "./tree.js";

export function namesOf(declaration: t.Node): string[] {
  return Object.keys(t.getOuterBindingIdentifiers(declaration));
}

/** The `var` declarations that belong to the function whose body this is. */
function varsIn(node: t.Node, found: t.VariableDeclaration[] = []): t.VariableDeclaration[] {
  if (t.isVariableDeclaration(node, { kind: "var" })) found.push(node);
  else forEachChild(node, (child, key) => void (startsFunction(node, key) || varsIn(child, found)));
  return found;
}

function declaredBy(node: t.Node): t.Node[] {
  const among = (nodes: (t.Node | null | undefined)[]): t.Node[] => nodes.filter((it) => t.isDeclaration(it));
  const ownName = (t.isFunctionExpression(node) || t.isClassExpression(node)) && node.id ? [node.id] : [];
  if (t.isFunction(node)) return [...ownName, ...node.params, ...varsIn(node.body)];
  if (t.isStaticBlock(node)) return [...among(node.body), ...node.body.flatMap((it) => varsIn(it))];
  if (t.isBlockStatement(node)) return among(node.body);
  if (t.isFor(node)) return among([t.isForStatement(node) ? node.init : node.left]);
  return t.isCatchClause(node) && node.param ? [node.param] : ownName;
}

function isVariable(parent: t.Node, key: string): boolean {
  if (key === "property" || key === "key") return "computed" in parent && parent.computed === true;
  return key !== "label" && key !== "meta" && key !== "exported" && parent.type !== "PrivateName";
}

/** Replaces each use in `root` of one of `names` that nothing in `root` declares. */
export function replaceFree(root: t.Node, names: string[], replace: (id: t.Identifier) => t.Node): void {
  const without = (outer: string[], declarations: t.Node[]): string[] => {
    const hidden = declarations.flatMap(namesOf);
    return outer.filter((name) => !hidden.includes(name));
  };
  function visit(node: t.Node, outer: string[]): void {
    const free = without(outer, declaredBy(node));
    if (free.length === 0) return;
    const inCases = t.isSwitchStatement(node)
      ? without(
          free,
          node.cases.flatMap((it) => it.consequent).filter((it) => t.isDeclaration(it)),
        )
      : free;
    replaceChildren(node, (child, key) => {
      if (child.type !== "Identifier") visit(child, key === "cases" ? inCases : free);
      else if (free.includes(child.name) && isVariable(node, key)) return replace(child);
      return child;
    });
    if (node.type === "ObjectProperty") node.shorthand &&= node.value.type === "Identifier";
  }
  visit(root, names);
}

/** Ignores scopes, so it may hold a name too many, but never one too few. */
export function mentionedNames(nodes: t.Node[]): Set<string> {
  const names = new Set<string>();
  const visit = (node: t.Node): void =>
    forEachChild(node, (child, key) => {
      if (child.type === "Identifier" && isVariable(node, key)) names.add(child.name);
      else if (child.type !== "ImportDeclaration") visit(child);
    });
  visit({ type: "BlockStatement", body: nodes } as t.Node);
  return names;
}

/** `let a = 1, b` → `a = 1`, for variables that are declared elsewhere. */
export function asAssignments({ declarations }: t.VariableDeclaration): t.ExpressionStatement[] {
  return declarations.flatMap(({ id, init, start, end, loc }) => {
    if (!init) return [];
    const expression = { type: "AssignmentExpression", operator: "=", left: id, right: init, start, end, loc };
    return { type: "ExpressionStatement", expression, start, end, loc } as t.ExpressionStatement;
  });
}
