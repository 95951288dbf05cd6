// An initial value is no use of its location, provided that no other task can see the location before it commits.
import * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { isMember, keyOf } from "../../base/syntax.js";
import { branchOf, type Text, textOf } from "./text.js";
import type { Thing } from "./things.js";
import type { At, Instance, World } from "./world.js";

export const EARLY = "another task uses it before its initial value has committed";

const cycles = new WeakMap<World["graph"], Map<Module, boolean>>();

/** Then other modules may run, and start tasks, before it does. */
export function isInCycle({ graph }: World, module: Module): boolean {
  const known = cycles.get(graph) ?? cycles.set(graph, new Map()).get(graph)!;
  if (!known.has(module)) {
    const imports = module.sources.map((source) => graph.load(source, module)).filter((it) => typeof it === "object");
    known.set(module, graph.closure(imports).modules.includes(module));
  }
  return known.get(module)!;
}

/** The declarator, class or parameter that gives a variable its value. */
function declarationOf({ parents }: Text, { id }: Variable): t.Node {
  let node: t.Node = id;
  for (let parent; (parent = parents.get(node)) && !t.isFunction(parent) && !t.isCatchClause(parent); node = parent)
    if (parent.type === "VariableDeclarator" || t.isClass(parent)) return parent;
  return node;
}

/** Whether code other than its own function's may be able to use the variable before that has its value. */
export function isEarly(world: World, module: Module, variable: Variable): boolean {
  if (variable.owner.type === "Program" && isInCycle(world, module)) return true;
  if (!variable.captured) return false;
  const text = textOf(module);
  const capture = text.captures.get(variable);
  return capture !== undefined && !(capture.start! >= declarationOf(text, variable).end!);
}

function exposesVariable({ world, instance, side }: At, variable: Variable): boolean {
  // Other tasks run between the steps of unprotected code.
  if (side !== "protected" || (variable.owner.type === "Program" && isInCycle(world, instance.module))) return true;
  // A generator's caller may commit between any two of its steps.
  if ((variable.owner as t.Function).generator) return true;
  const text = textOf(instance.module);
  const from = branchOf(text, text.captures.get(variable)!, variable.id).start!;
  const until = declarationOf(text, variable).end!;
  let owner = instance;
  while (owner.node !== variable.owner && owner.callee) owner = owner.callee.instance!;
  return [...owner.handovers].some(({ start, end }) => !(end! <= from || start! >= until));
}

/** A constructor cannot be suspended, so another task sees its object early only if the constructor lets one run. */
function exposesObject({ instance, node }: At, thing: Thing): boolean {
  if (!thing.builders?.has(instance)) return true;
  const { parents } = textOf(instance.module);
  let statement = node;
  while (statement !== instance.node && parents.get(statement) !== (instance.node as t.Function).body)
    statement = parents.get(statement)!;
  const isBefore = (builder: Instance, handover: t.Node): boolean =>
    builder !== instance || !(handover.start! >= statement.end!);
  return [...thing.builders].some((builder) => [...builder.handovers].some((it) => isBefore(builder, it)));
}

/** The properties that an object certainly has once it is made. */
export function firstKeys({ own, builders }: Thing): Set<string | undefined> {
  const keys = new Set<string | undefined>(own);
  for (const { node } of builders ?? []) {
    if (t.isClassProperty(node)) keys.add(keyOf(node));
    for (const statement of t.isFunction(node) && t.isBlockStatement(node.body) ? node.body.body : []) {
      const target =
        t.isExpressionStatement(statement) &&
        t.isAssignmentExpression(statement.expression) &&
        statement.expression.left;
      if (target && isMember(target) && target.object.type === "ThisExpression") keys.add(keyOf(target));
    }
  }
  return keys;
}

/** What a function hands over, its callers do at the call. */
function spreadHandovers({ instances }: World): void {
  const pending = new Set([...instances.values()].filter(({ handovers }) => handovers.size > 0));
  for (const { callers } of pending) {
    for (const { instance, node, detached } of callers) {
      if (detached) continue;
      instance.handovers.add(node);
      pending.add(instance);
    }
  }
}

/** Counts the initial values that are not exempt, once nothing more flows. True if there was any. */
export function countExposed(world: World): boolean {
  spreadHandovers(world);
  const exposed = world.initial.filter(({ at, thing, variable }) =>
    thing ? exposesObject(at, thing) : exposesVariable(at, variable!),
  );
  for (const { count } of exposed) count();
  return exposed.length > 0;
}
