// Rewrites to plain JavaScript the syntax that stands for code, so that the analyses and the transform never meet it.
import * as t from "@babel/types";
import { isDecorated, keyText, withoutDecorators } from "./decorators.js";
import { namesOf } from "./free-names.js";
import { withoutNamespaces } from "./namespaces.js";
import { Builder } from "./template.js";
import { replaceChildren } from "./tree.js";
import { disposing, disposingModule, isUsing, outOfLoopHead } from "./using.js";

const SUGAR = new Set([
  "ClassAccessorProperty",
  "Decorator",
  "TSEnumDeclaration",
  "TSImportEqualsDeclaration",
  "TSModuleDeclaration",
  "TSParameterProperty",
]);

export function isSugar(node: t.Node): boolean {
  return SUGAR.has(node.type) || isUsing(node);
}

/** `constructor(private a) {}` → `a; constructor(a) { this.a = a }`, after `super()` if there is one. */
function parameterProperties(b: Builder, node: t.Class): void {
  const constructor = node.body.body.find((it) => t.isClassMethod(it, { kind: "constructor" })) as t.ClassMethod;
  const properties = constructor?.params.filter((it) => it.type === "TSParameterProperty") ?? [];
  if (properties.length === 0) return;
  constructor.params = constructor.params.map((it) => (it.type === "TSParameterProperty" ? it.parameter : it));
  const named = properties.map((it) => [it, namesOf(it.parameter)[0]] as const);
  node.body.body.unshift(...named.flatMap(([it, name]) => b.members(it)`${name};`));
  const assignments = (): t.Expression[] => named.map(([it, name]) => b.expression(it)`this.${name} = ${name}`);

  const afterSuper = (it: t.Node): t.Node => {
    if (!t.isClass(it)) replaceChildren(it, afterSuper);
    return t.isCallExpression(it) && t.isSuper(it.callee) ? b.expression(it)`${it}, ${assignments()}, this` : it;
  };
  if (node.superClass) afterSuper(constructor.body);
  else constructor.body.body.unshift(...assignments().flatMap((it) => b.statements(it)`${it};`));
}

/** The name that JavaScript gives an anonymous class in this place. */
function inferredName(parent: t.Node): string {
  if (parent.type === "ExportDefaultDeclaration") return "default";
  if (t.isProperty(parent)) return "computed" in parent && parent.computed ? "" : keyText(parent.key);
  const isAssigned = t.isAssignmentExpression(parent) || t.isAssignmentPattern(parent);
  const target = t.isVariableDeclarator(parent) ? parent.id : isAssigned ? parent.left : undefined;
  return t.isIdentifier(target) ? target.name : "";
}

/** The tree must be free of types. */
export function desugar(program: t.Program): void {
  const b = new Builder(program);

  function decorated(node: t.Class, parent: t.Node): t.Node {
    const value = withoutDecorators(b, node, inferredName(parent));
    if (node.type === "ClassExpression" || !node.id) return value;
    return t.inheritsComments(b.statements(node)`let ${node.id} = ${value};`[0], node);
  }

  function visit(original: t.Node, parent: t.Node): t.Node | t.Node[] {
    const node = outOfLoopHead(b, original);
    replaceChildren(node, (child) => visit(child, node));
    if (t.isClass(node)) {
      parameterProperties(b, node);
      if (isDecorated(node)) return decorated(node, parent);
    } else if (node.type === "ExportDefaultDeclaration" && t.isVariableDeclaration(node.declaration)) {
      return [node.declaration, ...b.statements(node)`export { ${namesOf(node.declaration)[0]} as default };`];
    } else if (node.type === "BlockStatement" || node.type === "StaticBlock") {
      node.body = disposing(b, withoutNamespaces(b, node.body));
    } else if (node.type === "SwitchCase") node.consequent = withoutNamespaces(b, node.consequent);
    return node;
  }

  visit(program, program);
  const body = (program.sourceType === "module" ? disposingModule : disposing)(b, withoutNamespaces(b, program.body));
  program.body = [...body, ...b.helpers];
}
