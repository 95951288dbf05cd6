// An operator that converts a Date or an array reads it, though no call shows in the text.
import type * as t from "@babel/types";
import type { Variable } from "../analyze/variables/model.js";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { globalName, referenceOf, tracked } from "./variables.js";

const primitives = new WeakMap<Variable, boolean>();

function holdsPrimitives(e: Emitter, variable: Variable): boolean {
  if (!primitives.has(variable)) {
    const { kind, references } = variable;
    const isDeclared = kind === "let" || kind === "const" || kind === "var";
    const isKept = references.every(({ role, value }) => role === "read" || (value && isPrimitive(e, value, false)));
    primitives.set(variable, isDeclared && isKept);
  }
  return primitives.get(variable)!;
}

/** True only if the value is certainly no object. */
function isPrimitive(e: Emitter, node: t.Node, throughVariables = true): boolean {
  switch (node.type) {
    case "Identifier":
      return throughVariables && holdsPrimitives(e, referenceOf(e, node).variable);
    case "UnaryExpression":
      // A fork and a yield are parsed as `void`.
      return node.operator !== "void";
    case "AssignmentExpression":
      return !/^(&&|\|\||\?\?)?=$/.test(node.operator);
    case "ConditionalExpression":
      return isPrimitive(e, node.consequent, throughVariables) && isPrimitive(e, node.alternate, throughVariables);
    case "CallExpression":
      return node.callee.type === "MemberExpression" && globalName(e, node.callee.object) === "Math";
    default:
      return /^((Binary|Update)Expression|(String|Numeric|BigInt|Boolean|Template)Literal)$/.test(node.type);
  }
}

/** Gives `value`, after a barrier that takes it. */
function reporting(e: Emitter, value: b.Expr, barrier: (value: b.Expr) => b.Expr): b.Expr {
  if (e.file.stepped) return barrier(value);
  if (value.type === "Identifier" || value.type === "ThisExpression") return tracked(e, barrier(value), value);
  const held = e.temp();
  return b.sequence(b.assign(held, value), b.logical("&&", e.track, barrier(held)), held);
}

/** The barrier for `value`, which `node` gave, as it is converted to a primitive. */
export function converted(e: Emitter, node: t.Node, value: b.Expr): b.Expr {
  return isPrimitive(e, node) ? value : reporting(e, value, (it) => e.file.call("converted", it));
}

/** The barrier for one operand of a binary operator, if it needs one. */
export function operand(e: Emitter, parent: t.BinaryExpression, node: t.Node, value: b.Expr): b.Expr {
  const { operator, left, right } = parent;
  if (operator === "===" || operator === "!==") return value;
  if (operator === "instanceof")
    return node === left ? reporting(e, value, (it) => e.file.call("read", it, b.string("__proto__"))) : value;
  // Two objects are compared by identity.
  if ((operator === "==" || operator === "!=") && !isPrimitive(e, node === left ? right : left)) return value;
  return converted(e, node, value);
}
