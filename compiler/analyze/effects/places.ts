// Names the location that an expression stands for, so that two expressions can be seen to mean the same.
import type * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import { isMember, keyOf } from "../../base/syntax.js";

/** A variable, `this` or a global, and then the keys and the arguments that lead on from it. */
export type Place = unknown[];

export function placeOf(node: t.Node, module: Module): Place | undefined {
  if (node.type === "Identifier") return [module.variables.get(node) ?? node.name];
  if (node.type === "ThisExpression") return ["this"];
  if (node.type === "StringLiteral" || node.type === "NumericLiteral") return [JSON.stringify(node.value)];
  const call = node.type === "CallExpression" ? node : undefined;
  if (!call && !isMember(node)) return undefined;
  const key = isMember(node) ? keyOf(node) : "()";
  const operands = isMember(node) ? [node.object, ...(key ? [] : [node.property])] : [call!.callee, ...call!.arguments];
  const [start, ...rest] = operands.map((operand) => placeOf(operand, module));
  return start && rest.every(Boolean) ? [...start, key ?? "[]", ...rest.flat()] : undefined;
}

/** Whether `part` is `whole`, or leads on from it. */
export function leadsTo(whole: Place | undefined, part: Place | undefined): boolean {
  return whole !== undefined && part !== undefined && whole.every((step, index) => step === part[index]);
}

export function isSamePlace(a: Place | undefined, b: Place | undefined): boolean {
  return leadsTo(a, b) && leadsTo(b, a);
}

export function contains(outer: t.Node, inner: t.Node): boolean {
  return outer.start! <= inner.start! && inner.end! <= outer.end!;
}
