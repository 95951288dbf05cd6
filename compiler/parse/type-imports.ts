import * as t from "@babel/types";
import { forEachChild } from "./tree.js";

/** Ignores scopes, so it may hold a name too many, but never one too few. */
function referencedNames(program: t.Program): Set<string> {
  const names = new Set<string>();
  function visit(node: t.Node, parent: t.Node, grandparent: t.Node): void {
    if (node.type === "Identifier") {
      if (t.isReferenced(node, parent, grandparent) || parent.type === "AssignmentExpression") names.add(node.name);
    } else if (node.type !== "ImportDeclaration") forEachChild(node, (child) => visit(child, node, parent));
  }
  visit(program, program, program);
  return names;
}

function declaredValues(program: t.Program): Set<string> {
  const declarations = program.body.filter((statement) => t.isDeclaration(statement));
  return new Set(declarations.flatMap((statement) => Object.keys(t.getOuterBindingIdentifiers(statement))));
}

/** As TypeScript does, drops the imports that no value uses and the exports that name a type, from an erased tree. */
export function dropTypeImports(program: t.Program, namedInTypes: Set<string>, declaredTypes: Set<string>): void {
  const values = declaredValues(program);
  const isType = (node: t.Node): boolean =>
    t.isIdentifier(node) && declaredTypes.has(node.name) && !values.has(node.name);
  const used = referencedNames(program);

  program.body = program.body.filter((statement) => {
    if (statement.type === "ExportDefaultDeclaration") return !isType(statement.declaration);
    if (statement.type === "ExportNamedDeclaration" && !statement.source) {
      statement.specifiers = statement.specifiers.filter(
        (specifier) => !isType((specifier as t.ExportSpecifier).local),
      );
    }
    if (statement.type !== "ImportDeclaration") return true;
    const wasForTypes = statement.specifiers.some(({ local }) => namedInTypes.has(local.name));
    statement.specifiers = statement.specifiers.filter(({ local }) => used.has(local.name));
    // An import that is simply unused still runs its module, as it would in JavaScript.
    return statement.specifiers.length > 0 || !wasForTypes;
  });
}
