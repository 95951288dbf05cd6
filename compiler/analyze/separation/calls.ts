// Calls and `new`. A function is analysed once for each side and calling context, so a helper may serve both sides.
import * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import { callBuiltin, constructBuiltin } from "./builtins.js";
import { initialiseFields } from "./definitions.js";
import { Cell } from "./flow.js";
import { load, promiseOf, touch, ANY } from "./heap.js";
import { callOutside, leak } from "./outside.js";
import { runFunction } from "./statements.js";
import {
  allOf,
  argument,
  type Arguments,
  type At,
  type Instance,
  isOutside,
  type Thing,
  type Things,
  type Value,
} from "./world.js";

export function newInstance(module: Module, node: t.Node, callee?: Thing): Instance {
  const result: Things = new Cell();
  const parameters = t.isFunction(node) ? node.params.filter((it) => it.type !== "RestElement") : [];
  return {
    module,
    node,
    callee,
    context: [],
    depth: 0,
    slots: new Map(),
    self: new Cell(),
    result,
    parameters: parameters.map(() => new Cell()),
    surplus: new Cell(),
    outcome: result,
    constructing: false,
  };
}

export function call(at: At, callees: Value, self: Value, args: Arguments, result: Things = new Cell()): Things {
  at.world.flow.each(callees, (callee) => callThing(at, callee, self, args, result));
  return result;
}

export function callThing(at: At, callee: Thing, self: Value, args: Arguments, result: Things): void {
  if (callee.kind === "function") invoke(at, callee, self, args, result);
  else if (callee.kind === "builtin") callBuiltin(at, callee, self, args, result);
  else if (isOutside(callee)) callOutside(at, callee.kind === "host" ? "host" : "library", self, args, result);
  else callee.call?.(at, self, args, result);
}

/** A closure that only its creator calls, directly or through a built-in like `forEach`, stays in that task. */
function staysHome({ instance, node, detached }: At, callee: Thing): boolean {
  if (detached || instance !== callee.instance || !t.isCallExpression(node)) return false;
  const variable = instance.module.variables.get(node.callee);
  if (!variable) return node.arguments.some((it) => it === callee.node);
  return variable.value?.node === callee.node && !variable.escapes && !variable.captured;
}

/** Gives the instance of `node` for this call, and runs `start` on it if it is new. */
export function enter(
  at: At,
  callee: Thing,
  node: t.Node,
  receiver: Thing | undefined,
  tag: string,
  start: (inside: At) => void,
): Instance {
  const { world } = at;
  const { precision } = world;
  const context = [world.idOf(at.node), ...at.instance.context].slice(0, precision);
  const depth = (receiver?.instance?.depth ?? 0) + 1;
  const keyed = receiver !== undefined && depth <= 2 * precision;
  const key = `${callee.id} ${tag} ${at.side} ${context.join()} ${keyed ? receiver.id : ""}`;
  let instance = world.instances.get(key);
  if (instance) return instance;
  instance = newInstance(callee.instance!.module, node, callee);
  instance.context = context;
  instance.depth = Math.max(keyed ? depth : 0, callee.instance!.depth);
  world.instances.set(key, instance);
  start({ world, instance, side: at.side, node });
  return instance;
}

function invoke(at: At, callee: Thing, self: Value, args: Arguments, result: Things, constructing = false): void {
  const { flow } = at.world;
  const node = callee.node as t.Function;
  callee.called = true;
  callee.travels ||= Boolean(node.async || node.generator) || !staysHome(at, callee);
  // An async function is a task, whoever calls it.
  const caller: At = node.async ? { ...at, side: "protected" } : at;
  const receiver = node.type !== "ArrowFunctionExpression" && self?.items.length === 1 ? self.items[0] : undefined;
  const instance = enter(caller, callee, node, receiver, constructing ? "new" : "call", (inside) => {
    const { instance } = inside;
    instance.constructing = constructing;
    if (node.generator) {
      const generator = at.world.allocate("iterator", inside);
      // The body runs on the side that advances it, so that has to be the side it was analysed for.
      if (!node.async) touch({ ...inside, node: at.node, instance: at.instance }, generator, ANY, true);
      flow.pour(instance.result, generator.unkeyed);
      instance.outcome = flow.of(generator);
    } else if (node.async) instance.outcome = promiseOf(inside, instance.result);
    flow.later(() => runFunction(inside, node));
  });
  flow.pour(self, instance.self);
  instance.parameters.forEach((parameter, index) => flow.pour(argument(args, index), parameter));
  flow.pour(allOf(at, args, instance.parameters.length), instance.surplus);
  flow.pour(instance.outcome, result);
}

export function construct(at: At, callees: Value, args: Arguments, result: Things = new Cell()): Things {
  const { world } = at;
  const { flow } = world;
  flow.each(callees, (callee) => {
    if (callee.kind === "builtin") return constructBuiltin(at, callee, args, result);
    if (callee.kind !== "class" && callee.kind !== "function") return callThing(at, callee, undefined, args, result);
    const object = world.allocate("object", at, String(world.idOf(callee.node!)));
    flow.pour(load(at, flow.of(callee), "prototype", true), object.prototype);
    flow.add(result, object);
    initialise(at, callee, object, args, result);
  });
  return result;
}

/** Runs a constructor on an object, for `new` or `super(…)`. */
export function initialise(
  at: At,
  callee: Thing,
  object: Thing,
  args: Arguments,
  result: Things,
  seen = new Set<Thing>(),
): void {
  const { world } = at;
  const { flow } = world;
  if (seen.size === seen.add(callee).size) return;
  const self = flow.of(object);
  if (callee.kind === "function") return invoke(at, callee, self, args, result, true);
  if (callee.kind === "builtin" && callee.path.endsWith("Error"))
    return flow.pour(load(at, argument(args, 1), "cause"), world.field(object, "cause"));
  if (callee.kind !== "class") {
    // The object is then partly the base class's own, and the models do not cover that.
    flow.add(object.prototype, world.library);
    leak(at, self, "library");
    return callOutside(at, "library", undefined, args, new Cell());
  }
  flow.add(callee.inner, object);
  initialiseFields(at, callee, object);
  const constructors = callee.fields.get("#:constructor");
  if (constructors) flow.each(constructors, (constructor) => invoke(at, constructor, self, args, result, true));
  else flow.each(world.field(callee, "#:base"), (base) => initialise(at, base, object, args, result, seen));
}
