// Bundlers know these expressions by their shape, so they have to come out as they were written.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { globalName } from "./variables.js";

const FIXED_AT_BUILD_TIME =
  /^(?:import\.meta\.(?:url|dirname|filename|main|hot|webpackHot|env\.\w+)|process\.env\.NODE_ENV|require\.main)$/;
const CALLED_AT_BUILD_TIME = /^(?:require|require\.resolve|import\.meta\.glob)$/;
const HOT_ACCEPTS = /^import\.meta\.(?:hot|webpackHot)\.accept(?:Exports)?$/;
const LONGEST_PATH = 4;

function pathOf(e: Emitter, node: t.Node, length = LONGEST_PATH): string {
  if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
  if (node.type !== "MemberExpression" && node.type !== "OptionalMemberExpression") return globalName(e, node) ?? "";
  if (node.computed || node.property.type !== "Identifier" || length === 1) return "";
  return `${pathOf(e, node.object, length - 1)}.${node.property.name}`;
}

/** Made of literals alone, so there is nothing in it to compile. */
function isConstant(node: t.Node | null): boolean {
  if (node?.type === "ArrayExpression") return node.elements.every(isConstant);
  if (node?.type === "ObjectExpression") return node.properties.every(isConstant);
  if (node?.type === "ObjectProperty") return !node.computed && isConstant(node.value);
  if (node?.type === "TemplateLiteral") return node.expressions.length === 0;
  return /^(?:String|Numeric|Boolean)Literal$/.test(node?.type ?? "");
}

function isBundlerForm(e: Emitter, node: t.Node): boolean {
  if (node.type === "MemberExpression") return FIXED_AT_BUILD_TIME.test(pathOf(e, node));
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return false;
  const [name, base, extra] = node.arguments;
  if (!isConstant(name)) return false;
  if (node.type === "CallExpression")
    return CALLED_AT_BUILD_TIME.test(pathOf(e, node.callee)) && node.arguments.every(isConstant);
  return !!base && !extra && globalName(e, node.callee) === "URL" && pathOf(e, base) === "import.meta.url";
}

/** Whether a call of `require` in a function may run uncompiled code. A compiled file tells the runtime itself. */
function mayLoadLibrary(e: Emitter, { callee, arguments: [name] }: t.CallExpression): boolean {
  if (globalName(e, callee) !== "require" || name.type !== "StringLiteral" || e.unit.node.type === "Program")
    return false;
  const { host, filename = "" } = e.file.options;
  return host?.isLibrary?.(name.value, filename) ?? false;
}

/** What an expression that a bundler has to recognise becomes. `lower` compiles a part of it. */
export function bundlerForm(e: Emitter, node: b.Expr, lower: (part: b.Expr) => b.Expr): b.Expr | undefined {
  const { file } = e;
  if (node.type === "CallExpression" || node.type === "OptionalCallExpression") {
    if (HOT_ACCEPTS.test(pathOf(e, node.callee)) && !node.arguments.some(({ type }) => type === "SpreadElement")) {
      const args = (node.arguments as b.Expr[]).map((it) => (isConstant(it) ? it : e.pin(lower(it))));
      return { ...node, arguments: args };
    }
  }
  if (!isBundlerForm(e, node)) return undefined;
  const { main } = file.options;
  if (main !== undefined && pathOf(e, node) === "import.meta.main") return b.boolean(main);
  if (node.type !== "CallExpression" || !mayLoadLibrary(e, node)) return node;
  // `require("x")` → `$.call(() => require("x"), …)`, where the arrow is itself uncompiled code.
  return file.call("call", b.arrow([], node), b.UNDEFINED, b.array([]), b.number(0), file.site(node));
}
