// The top level of a package's ES module stays at the top level, so that a bundler can leave out what is not used. It is
// no fragment, but runs as it would uncompiled:
//
//   export const x = make();   →   const x = $.outside(() => make());
import * as t from "@babel/types";
import type { Variable } from "../analyze/variables/model.js";
import { lowerClass } from "./classes.js";
import { Emitter } from "./emitter.js";
import { fullExpression } from "./expressions.js";
import type { File } from "./file.js";
import { closure, finishBody } from "./functions.js";
import { textOf } from "./properties.js";
import { statement } from "./statements.js";
import * as b from "./build.js";

export function isFlat(file: File, { sourceType }: t.Program): boolean {
  return !file.dialect && sourceType === "module" && !file.topLevelWaits && !file.barriers.switchesAnywhere;
}

function declarationOf(item: t.Statement): t.Statement {
  const isExported = item.type === "ExportNamedDeclaration" || item.type === "ExportDefaultDeclaration";
  return isExported && t.isDeclaration(item.declaration) && (item.declaration as t.Class).id !== null
    ? item.declaration
    : item;
}

/** Makes every top-level variable a real binding. Gives those that are declared where the source declares them. */
export function flatten({ variables }: File, program: t.Program): Set<Variable> {
  for (const variable of variables.scopes.get(program)!.names.values()) {
    if (variable.storage === "local") variable.output = variable.inClosures = variable.name;
    if (variable.kind !== "import") variable.storage = "module";
  }
  const inPlace = new Set<Variable>();
  for (const node of program.body.map(declarationOf)) {
    const ids =
      node.type === "ClassDeclaration"
        ? [node.id!]
        : t.isVariableDeclaration(node)
          ? node.declarations.map((it) => it.id)
          : [];
    for (const id of ids) {
      const reference = variables.references.get(id);
      if (reference?.role !== "initialize") continue;
      // JavaScript now sees to its dead zone.
      for (const it of [reference.variable, ...reference.variable.references]) it.early = false;
      inPlace.add(reference.variable);
    }
  }
  return inPlace;
}

const MAKERS = /^(Map|Set|WeakMap|WeakSet|Symbol|Symbol\.for|Object\.create)$/;

/** Whether a bundler would leave the expression out of the source if nothing used its value. */
function isPure(file: File, node: t.Node | null | undefined): boolean {
  const all = (nodes: (t.Node | null | undefined)[]): boolean => nodes.every((it) => isPure(file, it));
  const isGlobal = (it: t.Node): boolean =>
    file.variables.references.get(t.isMemberExpression(it) ? it.object : it)?.variable.kind === "global";
  if (!node) return true;
  if (t.isMethod(node) || t.isProperty(node)) {
    const isRun = t.isObjectProperty(node) || (!t.isMethod(node) && (node as t.ClassProperty).static);
    return (
      (!("computed" in node && node.computed) || all([node.key])) && (!isRun || all([(node as t.ObjectProperty).value]))
    );
  }
  switch (node.type) {
    case "Identifier":
    case "MemberExpression":
      return (
        node.type === "Identifier" ||
        isGlobal(node) ||
        file.variables.references.get(node.object)?.variable.imported?.name === "*"
      );
    case "TemplateLiteral":
      return node.expressions.length === 0;
    case "UnaryExpression":
      return node.operator !== "delete" && t.isLiteral(node.argument);
    case "ArrayExpression":
      return all(node.elements);
    case "ObjectExpression":
      return all(node.properties);
    case "ClassExpression":
    case "ClassDeclaration":
      return all([node.superClass, ...node.body.body]);
    case "CallExpression":
    case "NewExpression": {
      const isMarked = node.leadingComments?.some(({ value }) => /[@#]__PURE__/.test(value));
      return (isMarked || (isGlobal(node.callee) && MAKERS.test(textOf(node.callee)))) && all(node.arguments);
    }
    default:
      return t.isLiteral(node) || t.isFunction(node);
  }
}

export function lowerFlat(file: File, program: t.Program, inPlace: Set<Variable>): b.Stmt[] {
  const { unit } = file.variables.scopes.get(program)!;
  const output: b.Stmt[] = [];
  const run = (e: Emitter, ...last: b.Stmt[]): b.Expr =>
    file.call("outside", b.arrow([], b.block(finishBody(e, [...e.out, ...last], false))));
  const emitter = (): Emitter => new Emitter(file, unit, false, true);
  let e = emitter();
  const flush = (): void => {
    if (e.out.length > 0) output.push(b.statement(run(e)));
    e = emitter();
  };

  function declare(variable: Variable, node: t.Node | null | undefined): void {
    flush();
    const { name, kind, mutable } = variable;
    let value: b.Expr | undefined;
    if (t.isClass(node)) value = lowerClass(e, (e.root = node), name);
    else if (t.isFunction(node)) value = closure(e, node, name);
    else if (node) value = fullExpression(e, node as b.Expr);
    // What calls nothing needs no wrapper, and a bundler can see that it is pure.
    const isBare =
      value === undefined || (e.out.length === 0 && (t.isFunction(b.unwrapName(value)) || e.isSimple(value)));
    if (isBare) value &&= b.unwrapName(value);
    else value = (isPure(file, node) ? b.pure : (it: b.Expr) => it)(run(e, b.returns(value!)));
    output.push(b.declare(kind === "var" ? "var" : mutable || !value ? "let" : "const", [b.id(name), value]));
    e = emitter();
  }

  for (const node of program.body.map(declarationOf)) {
    const parts = t.isVariableDeclaration(node) ? node.declarations : [node];
    for (const part of parts) {
      const variable =
        part.type === "VariableDeclarator" || part.type === "ClassDeclaration"
          ? file.variables.references.get(part.id!)?.variable
          : undefined;
      const isFirst = variable && file.variables.references.get((part as t.Class).id!)!.role === "initialize";
      if (isFirst && inPlace.has(variable)) declare(variable, part.type === "VariableDeclarator" ? part.init : part);
      else
        statement(
          e,
          part.type === "VariableDeclarator" ? { ...(node as t.VariableDeclaration), declarations: [part] } : part,
        );
    }
  }
  flush();
  return output;
}
