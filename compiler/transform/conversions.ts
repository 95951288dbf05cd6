// An operator that converts a Date or an array reads it, though no call shows in the text.
import type * as t from "@babel/types";
import type { Reference, Variable } from "../analyze/variables/model.js";
import type { Emitter } from "./emitter.js";
import { globalName, readVariable, referenceOf } from "./variables.js";
import * as b from "./build.js";

/** Following at most this many variables from one keeps compiling linear. */
const MAX_SOURCES = 32;

const primitives = new WeakMap<Variable, boolean>();
const sources = new WeakMap<Variable, Set<Variable> | null>();

/** The variables that are copied into it. Null if it may get an object in some other way. */
function sourcesOf(e: Emitter, variable: Variable): Set<Variable> | null {
  if (!sources.has(variable)) {
    const { kind, references } = variable;
    const copied = new Set<Variable>();
    const copy = (it: t.Identifier): boolean => copied.add(referenceOf(e, it).variable).size <= MAX_SOURCES;
    const isKept =
      (kind === "let" || kind === "const" || kind === "var") &&
      references.every(({ role, value }) => role === "read" || (value && isPrimitive(e, value, copy)));
    sources.set(variable, isKept ? copied : null);
  }
  return sources.get(variable)!;
}

function holdsPrimitives(e: Emitter, variable: Variable): boolean {
  if (primitives.has(variable)) return primitives.get(variable)!;
  const reached = new Set([variable]);
  let holds = true;
  for (const it of reached) {
    const copied = sourcesOf(e, it);
    holds = copied !== null && reached.size <= MAX_SOURCES;
    if (!holds) break;
    for (const source of copied!) reached.add(source);
  }
  primitives.set(variable, holds);
  return holds;
}

/** True only if the value is certainly no object. */
function isPrimitive(e: Emitter, node: t.Node, holds?: (name: t.Identifier) => boolean): boolean {
  switch (node.type) {
    case "Identifier":
      return holds ? holds(node) : holdsPrimitives(e, referenceOf(e, node).variable);
    case "UnaryExpression":
      // A fork and a yield are parsed as `void`.
      return node.operator !== "void";
    case "AssignmentExpression":
      return !/^(&&|\|\||\?\?)?=$/.test(node.operator);
    case "ConditionalExpression":
      return isPrimitive(e, node.consequent, holds) && isPrimitive(e, node.alternate, holds);
    case "CallExpression":
      return node.callee.type === "MemberExpression" && globalName(e, node.callee.object) === "Math";
    default:
      return /^((Binary|Update)Expression|(String|Numeric|BigInt|Boolean|Template)Literal)$/.test(node.type);
  }
}

/** The barrier for `value`, which `node` gave, as it is converted to a primitive. */
export function converted(e: Emitter, node: t.Node, value: b.Expr): b.Expr {
  if (isPrimitive(e, node)) return value;
  return e.barriers.reporting(e, node, value, (it) => e.file.call("converted", it));
}

/**
 * Lowers a loop. One that cannot be suspended stays in one fragment, so the barriers of the variables that it starts
 * with move before it. Even a test that always fails makes a tight loop several times slower.
 */
export function hoistingConversions(e: Emitter, { start, end }: t.Loop, lower: () => void): void {
  const { points, conversions } = e;
  const first = conversions.length;
  const statements = e.collect(lower);
  const isInside = (offset: number): boolean => offset >= start! && offset < end!;
  const verdicts = new Map<Variable, boolean>();

  /** Whether every object that the variable holds in the loop has been reported before it. */
  function isReported(name: t.Identifier): boolean {
    const { variable } = referenceOf(e, name);
    if (verdicts.has(variable)) return verdicts.get(variable)!;
    verdicts.set(variable, false);
    const { storage, mutable, early, offset, references } = variable;
    if (early || storage === "native" || (mutable && storage !== "local")) return false;
    const isKept = ({ node, role, value }: Reference): boolean =>
      role === "read" || !isInside(node.start!) || (!!value && isPrimitive(e, value, isReported));
    if ((isInside(offset) || variable.writtenIn(start!, end!)) && !references.every(isKept)) return false;
    if (!isInside(offset) || variable.kind === "var")
      e.discard(b.logical("&&", e.track, e.file.call("converted", readVariable(e, name))));
    verdicts.set(variable, true);
    return true;
  }

  for (const { node, value, result } of conversions.splice(first))
    if (e.points === points && isReported(node)) Object.assign(result, value);
  statements.forEach((it) => e.emit(it));
}

/** The barrier for one operand of a binary operator, if it needs one. */
export function operand(e: Emitter, parent: t.BinaryExpression, node: t.Node, value: b.Expr): b.Expr {
  const { operator, left, right } = parent;
  if (operator === "===" || operator === "!==") return value;
  if (operator === "instanceof")
    return node === left
      ? e.barriers.reporting(e, parent, value, (it) => e.file.call("read", it, b.string("__proto__")))
      : value;
  // Two objects are compared by identity.
  if ((operator === "==" || operator === "!=") && !isPrimitive(e, node === left ? right : left)) return value;
  return converted(e, node, value);
}
