// Bundlers know these expressions by their shape, so they have to come out as they were written.
import type * as t from "@babel/types";
import type { Emitter } from "./emitter.js";
import { globalName } from "./variables.js";

const FIXED_AT_BUILD_TIME = /^(?:import\.meta\.(?:url|dirname|filename|hot|env\.\w+)|process\.env\.NODE_ENV)$/;
const LONGEST_PATH = 3;

function pathOf(e: Emitter, node: t.Node, length = LONGEST_PATH): string {
  if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
  if (node.type !== "MemberExpression") return globalName(e, node) ?? "";
  if (node.computed || node.property.type !== "Identifier" || length === 1) return "";
  return `${pathOf(e, node.object, length - 1)}.${node.property.name}`;
}

/** `require("x")`, `new URL("x", import.meta.url)`, `import.meta.env.X` and `process.env.NODE_ENV`. */
export function isBundlerForm(e: Emitter, node: t.Node): boolean {
  if (node.type === "MemberExpression") return FIXED_AT_BUILD_TIME.test(pathOf(e, node));
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return false;
  const [name, base, extra] = node.arguments;
  if (name?.type !== "StringLiteral" || extra) return false;
  if (node.type === "CallExpression") return !base && globalName(e, node.callee) === "require";
  return !!base && globalName(e, node.callee) === "URL" && pathOf(e, base) === "import.meta.url";
}
