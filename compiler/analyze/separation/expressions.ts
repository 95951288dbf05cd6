// Turns an expression into constraints, and gives the cell of what it may be.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { isMember } from "../graph/syntax.js";
import { call, construct, initialise } from "./calls.js";
import { defineClass, defineFunction, defineObject, evaluateKey } from "./definitions.js";
import { Cell } from "./flow.js";
import { ANY, arrayOf, coerce, iterate, load, lookUp, promiseOf, put, settled, store } from "./heap.js";
import { callMethod } from "./methods.js";
import { assign } from "./statements.js";
import { readOrigin, readVariable, thisInstance } from "./variables.js";
import type { Arguments, At, Things, Value } from "./world.js";

/** Nothing else can see the object yet: `this` in a constructor, or the `new Array(n)` of `new Array(n).fill(0)`. */
export function isUnderConstruction({ instance }: At, object: t.Node): boolean {
  if (object.type === "ThisExpression") return instance.constructing;
  return (
    object.type === "ArrayExpression" ||
    (t.isNewExpression(object) && t.isIdentifier(object.callee) && !instance.module.variables.has(object.callee))
  );
}

function evaluateArguments(at: At, nodes: (t.Node | null)[]): Arguments {
  const args: Arguments = { fixed: [] };
  for (const node of nodes) {
    const spread = node?.type === "SpreadElement";
    const value = spread
      ? iterate({ ...at, node }, evaluate(at, node.argument))
      : node
        ? evaluate(at, node)
        : undefined;
    if (spread || args.rest) at.world.flow.pour(value, (args.rest ??= new Cell()));
    else args.fixed.push(value);
  }
  return args;
}

/** What `super` looks properties up in. */
function superOf(at: At): Value {
  const { world } = at;
  const { callee, node } = thisInstance(at.instance);
  const home = callee?.home ?? callee;
  if (home?.kind !== "class" || node.type === "StaticBlock" || ("static" in node && node.static))
    return home?.prototype;
  return load(at, world.field(home, "prototype"), "__proto__", true);
}

/** `runs` is where the call itself happens, which for a fork is another task. */
function evaluateCall(at: At, node: t.CallExpression | t.OptionalCallExpression, runs: At): Value {
  const { flow } = at.world;
  const { callee } = node;
  const args = evaluateArguments(at, node.arguments);
  if (callee.type === "Super") {
    const { self, callee: constructor, result } = thisInstance(at.instance);
    const bases = at.world.field(constructor!.home!, "#:base");
    const returned: Things = new Cell();
    flow.each(bases, (base) => flow.each(self, (object) => initialise(at, base, object, args, returned)));
    // A base constructor that returns an object replaces `this`.
    flow.pour(returned, self);
    flow.pour(returned, result);
    return self;
  }
  return callTarget(at, callee, args, runs);
}

function callTarget(at: At, callee: t.Node, args: Arguments, runs: At): Value {
  if (!isMember(callee)) return call(runs, evaluate(at, callee), undefined, args);
  const key = evaluateKey(at, callee);
  if (callee.object.type === "Super")
    return call(runs, load(at, superOf(at), key), thisInstance(at.instance).self, args);
  const initial = isUnderConstruction(at, callee.object) && !runs.detached;
  return callMethod(at, evaluate(at, callee.object), key, args, runs, initial);
}

function fork(at: At, { argument }: t.UnaryExpression): Value {
  const runs: At = { ...at, side: "protected", detached: true };
  if (t.isCallExpression(argument) || t.isOptionalCallExpression(argument))
    return promiseOf(at, evaluateCall({ ...at, node: argument }, argument, { ...runs, node: argument }));
  const value = evaluate(at, argument);
  return promiseOf(at, t.isFunction(argument) ? call(runs, value, undefined, { fixed: [] }) : value);
}

function evaluateAssignment(at: At, { operator, left, right }: t.AssignmentExpression): Value {
  const { flow } = at.world;
  const value = evaluate(at, right);
  const old = operator === "=" ? undefined : evaluate(at, left);
  const keeps = ["=", "&&=", "||=", "??="].includes(operator);
  if (!keeps) coerce(at, flow.union(old, value));
  assign(at, left, keeps ? value : undefined, false);
  return keeps ? flow.union(old, value) : undefined;
}

function evaluateBinary(at: At, { operator, left, right }: t.BinaryExpression): Value {
  const { flow } = at.world;
  const [first, second] = [left.type === "PrivateName" ? undefined : evaluate(at, left), evaluate(at, right)];
  if (operator === "in") {
    coerce(at, first);
    if (left.type !== "PrivateName") load(at, second, left.type === "StringLiteral" ? left.value : ANY);
  } else if (operator === "instanceof") {
    load(at, first, "[[Prototype]]");
    const tests: Things = new Cell();
    flow.each(second, (thing) => thing.kind === "class" && lookUp(at, thing, "@@hasInstance", tests));
    call(at, tests, second, { fixed: [first] });
  } else if (operator !== "===" && operator !== "!==" && !t.isNullLiteral(right)) {
    coerce(at, first);
    coerce(at, second);
  }
  return undefined;
}

export function evaluate(outer: At, node: t.Node): Value {
  const { world, instance } = outer;
  const { flow } = world;
  const at: At = { world, instance, side: outer.side, node };
  flow.spend();
  if (t.isFunction(node)) return defineFunction(at, node);
  if (t.isClass(node)) return defineClass(at, node);
  switch (node.type) {
    case "Identifier":
      return readVariable(at, node);
    case "ThisExpression":
    case "Super":
      return thisInstance(instance).self;
    case "MemberExpression":
    case "OptionalMemberExpression": {
      const key = evaluateKey(at, node);
      const own = load(at, evaluate(at, node.object), key, isUnderConstruction(at, node.object));
      if (node.object.type !== "Super") return own;
      return flow.union(own, load(at, superOf(at), key));
    }
    case "CallExpression":
    case "OptionalCallExpression":
      return evaluateCall(at, node, at);
    case "TaggedTemplateExpression": {
      const { fixed } = evaluateArguments(at, node.quasi.expressions);
      return callTarget(at, node.tag, { fixed: [arrayOf(at, undefined, "strings"), ...fixed] }, at);
    }
    case "NewExpression":
      return construct(at, evaluate(at, node.callee), evaluateArguments(at, node.arguments));
    case "ObjectExpression":
      return defineObject(at, node);
    case "ArrayExpression": {
      const array = world.allocate("array", at);
      const { fixed, rest } = evaluateArguments(at, node.elements);
      fixed.forEach((element, index) => element && put(at, array, String(index), element));
      put(at, array, ANY, rest);
      return flow.of(array);
    }
    case "RegExpLiteral":
      // Only these flags make `lastIndex` change.
      return /[gy]/.test(node.flags) ? flow.of(world.allocate("container", at)) : undefined;
    case "AssignmentExpression":
      return evaluateAssignment(at, node);
    case "UpdateExpression":
      coerce(at, evaluate(at, node.argument));
      return void assign(at, node.argument, undefined, false);
    case "UnaryExpression": {
      const { operator, argument } = node;
      if (constructOf(node)?.startsWith("fork")) return fork(at, node);
      if (operator === "delete" && isMember(argument))
        return void store(at, evaluate(at, argument.object), evaluateKey(at, argument), undefined);
      const value = evaluate(at, argument);
      return "+-~".includes(operator) ? void coerce(at, value) : undefined;
    }
    case "BinaryExpression":
      return evaluateBinary(at, node);
    case "LogicalExpression":
      return flow.union(evaluate(at, node.left), evaluate(at, node.right));
    case "ConditionalExpression":
      evaluate(at, node.test);
      return flow.union(evaluate(at, node.consequent), evaluate(at, node.alternate));
    case "SequenceExpression":
      return node.expressions.map((it) => evaluate(at, it)).at(-1);
    case "TemplateLiteral":
      return void node.expressions.forEach((it) => coerce(at, evaluate(at, it)));
    case "AwaitExpression":
      return settled(at, evaluate(at, node.argument));
    case "YieldExpression":
      return generatorYield(at, node);
    case "ImportExpression": {
      const { source } = node;
      if (source.type === "StringLiteral")
        return promiseOf(at, readOrigin(at, world.graph.origin(instance.module, { source: source.value, name: "*" })));
      world.obstacle ??= { at, reason: "it imports a module whose name is computed" };
      return undefined;
    }
    case "MetaProperty":
      return flow.of(node.meta.name === "import" ? world.host : world.library);
    default:
      if (!t.isLiteral(node)) world.obstacle ??= { at, reason: "it uses syntax that the analysis does not follow" };
      return undefined;
  }
}

function generatorYield(at: At, { argument, delegate }: t.YieldExpression): Value {
  const { world, instance } = at;
  const value = argument ? evaluate(at, argument) : undefined;
  const yielded = delegate ? iterate(at, value) : value;
  world.flow.pour(yielded, instance.result);
  const generator = instance.outcome.items[0];
  const sent = world.field(generator, "#:sent");
  if (delegate) world.flow.each(value, (inner) => put(at, inner, "#:sent", sent));
  return delegate ? yielded : sent;
}
