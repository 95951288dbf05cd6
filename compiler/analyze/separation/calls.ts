// Calls and `new`. A function is analysed once for each side and calling context, so a helper may serve both sides.
import * as t from "@babel/types";
import type { Module } from "../graph/modules.js";
import { describe } from "../../base/syntax.js";
import { callBuiltin } from "./builtins.js";
import { initialiseFields } from "./definitions.js";
import { Cell } from "./flow.js";
import { field, load, put } from "./heap.js";
import { ANY } from "./keys.js";
import { nameOf, strangerOf } from "./members.js";
import { callOutside } from "./outside.js";
import { promiseOf, settled } from "./protocols.js";
import { fillError } from "./reflection.js";
import { bindParameters, runBody } from "./statements.js";
import { isInert, isOutside, type Thing, type Things } from "./things.js";
import {
  allOf,
  argument,
  type Arguments,
  type At,
  inTask,
  type Instance,
  moodOf,
  obstruct,
  startsTransaction,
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
    callers: [],
    handovers: new Set(),
  };
}

export function call(at: At, callees: Value, self: Value, args: Arguments, result: Things = new Cell()): Things {
  at.world.flow.each(callees, (callee) => callThing(at, callee, self, args, result));
  return result;
}

function callThing(at: At, callee: Thing, self: Value, args: Arguments, result: Things): void {
  const { world } = at;
  if (callee.kind === "function") invoke(at, callee, self, args, result);
  else if (callee.kind === "builtin") callBuiltin(at, callee, self, args, result, false);
  else if (isOutside(callee) || callee.kind === "hosted") callOutside(at, strangerOf(callee), self, args, result);
  else if (callee.kind === "given") {
    if (at.atomic)
      world.violation ??= { at, reason: `\`${describe(at.node)}\` calls what an unchecked caller gives it` };
    world.flow.add(result, callee);
  } else callee.call?.({ ...at, via: undefined }, self, args, result);
}

/** A closure that only its creator calls, directly or through a built-in like `forEach`, stays in that task. */
function staysHome({ instance, node, detached, via }: At, callee: Thing): boolean {
  if (detached || !via || instance !== callee.instance || !t.isCallExpression(node)) return false;
  if (via === "callback") return node.arguments.some((it) => it === callee.node);
  const variable = instance.module.variables.get(node.callee);
  if (!variable) return false;
  return variable.value?.node === callee.node && variable.writes === 1 && !variable.escapes && !variable.captured;
}

function inside(at: At, instance: Instance): At {
  const atomic = at.atomic && (at.atomic.call ? at.atomic : { call: at });
  return { world: at.world, instance, side: at.side, node: instance.node, atomic };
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
  const key = `${callee.id} ${tag} ${moodOf(at)} ${context.join()} ${keyed ? receiver.id : ""}`;
  let instance = world.instances.get(key);
  if (!instance) {
    instance = newInstance(callee.instance!.module, node, callee);
    instance.context = context;
    instance.depth = Math.max(keyed ? depth : 0, callee.instance!.depth);
    world.instances.set(key, instance);
    start(inside(at, instance));
  }
  instance.callers.push(at);
  return instance;
}

/** The body runs for whoever advances the generator. That of an async one is a task. */
function startGenerator(at: At, node: t.Function): void {
  const { world, instance } = at;
  const generator = world.allocate("iterator", at, "", node.async ? "AsyncGenerator" : "Generator");
  put(at, generator, ANY, node.async ? settled(at, instance.result) : instance.result);
  instance.outcome = world.flow.of(generator);
  generator.resume = (from) => {
    if (node.async) startsTransaction(from);
    const caller = node.async ? inTask(from) : { ...from, via: undefined };
    generator.called = true;
    instance.callers.push(caller);
    if (world.first(`resume ${generator.id} ${moodOf(caller)}`))
      world.flow.later(() => runBody(inside(caller, instance), node));
  };
}

function invoke(at: At, callee: Thing, self: Value, args: Arguments, result: Things, builds?: Thing): void {
  const { flow } = at.world;
  const node = callee.node as t.Function;
  callee.called = true;
  callee.travels ||= Boolean(node.async || node.generator) || !staysHome(at, callee);
  // An async function is a task, whoever calls it.
  const isTask = node.async && !node.generator;
  if (isTask) startsTransaction(at);
  const receiver = node.type !== "ArrowFunctionExpression" && self?.items.length === 1 ? self.items[0] : undefined;
  const instance = enter(isTask ? inTask(at) : at, callee, node, receiver, builds ? "new" : "call", (inside) => {
    const { instance } = inside;
    instance.constructing = builds !== undefined;
    if (node.generator) startGenerator(inside, node);
    else if (node.async) instance.outcome = promiseOf(inside, instance.result);
    flow.later(() => {
      bindParameters(inside, node);
      if (node.async && node.generator) bindParameters(inTask(inside), node);
      if (!node.generator) runBody(inside, node);
    });
  });
  if (builds) (builds.builders ??= new Set()).add(instance);
  flow.pour(self, instance.self);
  instance.parameters.forEach((parameter, index) => flow.pour(argument(args, index), parameter));
  flow.pour(allOf(at, args, instance.parameters.length), instance.surplus);
  flow.pour(builds ? flow.filter(instance.outcome, (it) => !isInert(it)) : instance.outcome, result);
}

export function construct(at: At, callees: Value, args: Arguments, result: Things = new Cell()): Things {
  const { world } = at;
  const { flow } = world;
  flow.each(callees, (callee) => {
    if (callee.kind === "builtin") return callBuiltin(at, callee, undefined, args, result, true);
    const hidden = { ...at, via: undefined };
    if (callee.construct) return callee.construct(hidden, args, result);
    if (callee.kind !== "class" && callee.kind !== "function") return callThing(at, callee, undefined, args, result);
    const object = world.allocate("object", at, `${world.idOf(callee.node!)} ${at.via}`, "");
    object.single = at.via === "text";
    flow.add(field(world, object, "#:target"), callee);
    flow.pour(prototypeFor(hidden, callee), object.prototype);
    flow.add(result, object);
    initialise(hidden, callee, object, args, result);
  });
  return result;
}

/** Only a function's `prototype` can be assigned to. */
export function prototypeFor(at: At, constructor: Thing): Things {
  const { world } = at;
  if (constructor.kind === "class") return field(world, constructor, "prototype");
  return world.flow.filter(load(at, world.flow.of(constructor), "prototype"), (it) => !isInert(it));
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
  if (isInert(callee) || seen.size === seen.add(callee).size) return;
  const self = flow.of(object);
  if (callee.kind === "function") return invoke(at, callee, self, args, result, object);
  if (callee.kind === "builtin" && /^\w*Error$/.test(nameOf(callee)))
    return fillError(at, object, nameOf(callee), args);
  if (callee.kind !== "class") {
    // The object is then partly the base class's own, and the models do not cover that.
    flow.add(object.prototype, world.library);
    return callOutside(
      at,
      "library",
      callee.kind === "builtin" ? self : flow.union(self, flow.of(callee)),
      args,
      new Cell(),
    );
  }
  flow.add(callee.inner, object);
  initialiseFields(at, callee, object);
  const constructors = callee.fields.get("#:constructor");
  if (constructors)
    return flow.each(constructors, (constructor) => invoke(at, constructor, self, args, result, object));
  flow.each(callee.prototype, (base) => initialise(at, base, object, args, noReplacement(at), seen));
}

/** Takes what a base constructor returns. That object would replace `this`, and get fields though it is not new. */
export function noReplacement(at: At): Things {
  const returned: Things = new Cell();
  at.world.flow.each(returned, () => obstruct(at, "a base class's constructor returns an object"));
  return returned;
}
