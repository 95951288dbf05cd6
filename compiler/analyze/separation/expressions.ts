// Turns an expression into constraints, and gives the cell of what it may be.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { isMember, type Member } from "../../base/syntax.js";
import { call, construct, initialise, noReplacement } from "./calls.js";
import { defineClass, defineFunction, defineObject, evaluateKey } from "./definitions.js";
import { Cell } from "./flow.js";
import { field, load, loadFrom, type Newness, put, remove, touchChain } from "./heap.js";
import { ANY, concatenation, isPlainName, keyThing } from "./keys.js";
import { callMethod } from "./methods.js";
import { leak } from "./outside.js";
import { arrayOf, callHidden, coerce, iterate, primitivesOf, promiseOf, settled } from "./protocols.js";
import { assign, UNKNOWN_SYNTAX } from "./statements.js";
import { isInert, isOutside, type Things } from "./things.js";
import { readOrigin, readVariable, thisInstance } from "./variables.js";
import { type Arguments, type At, commits, inTask, obstruct, startsTransaction, type Value } from "./world.js";

/** Whether the object may be too new for anything else to see, as is the `new Array(n)` of `new Array(n).fill(0)`. */
export function newnessOf({ instance }: At, object: t.Node): Newness | undefined {
  // The runtime does not take a class for a new object, and buffers the writes of its static code.
  const isStatic = instance.node.type === "StaticBlock" || ("static" in instance.node && instance.node.static);
  if (object.type === "ThisExpression") return instance.constructing && !isStatic ? "under construction" : undefined;
  const isNewBuiltIn =
    t.isNewExpression(object) && t.isIdentifier(object.callee) && !instance.module.variables.has(object.callee);
  return object.type === "ArrayExpression" || isNewBuiltIn ? object : undefined;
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
export function superOf(at: At): Value {
  const { callee, node } = thisInstance(at.instance);
  const home = callee?.home ?? callee;
  if (!home) return undefined;
  const isStatic = home.kind !== "class" || node.type === "StaticBlock" || ("static" in node && node.static);
  return load(at, isStatic ? at.world.flow.of(home) : field(at.world, home, "prototype"), "__proto__");
}

function loadSuper(at: At, node: Member): Things {
  const [key, { self }] = [evaluateKey(at, node), thisInstance(at.instance)];
  const result: Things = new Cell();
  at.world.flow.each(superOf(at), (link) => loadFrom(at, link, key, result, { counts: "all", self }));
  return result;
}

/** `runs` is where the call itself happens, which for a fork is another task. */
function evaluateCall(at: At, node: t.CallExpression | t.OptionalCallExpression, runs: At): Value {
  const { flow } = at.world;
  const { callee } = node;
  const args = evaluateArguments(at, node.arguments);
  if (callee.type !== "Super") return callTarget(at, callee, args, { ...runs, via: "text" });
  const { self, callee: constructor } = thisInstance(at.instance);
  const returned = noReplacement(at);
  flow.each(constructor!.home!.prototype, (base) =>
    flow.each(self, (object) => initialise(at, base, object, args, returned)),
  );
  return self;
}

function callTarget(at: At, callee: t.Node, args: Arguments, runs: At): Value {
  if (!isMember(callee)) return call(runs, evaluate(at, callee), undefined, args);
  if (callee.object.type === "Super") return call(runs, loadSuper(at, callee), thisInstance(at.instance).self, args);
  const newness = runs.detached ? undefined : newnessOf(at, callee.object);
  return callMethod(at, evaluate(at, callee.object), evaluateKey(at, callee), args, runs, newness);
}

function fork(at: At, { argument }: t.UnaryExpression): Value {
  startsTransaction(at);
  const runs = inTask(at);
  const isCall = t.isCallExpression(argument) || t.isOptionalCallExpression(argument);
  let value = isCall
    ? evaluateCall({ ...at, node: argument }, argument, { ...runs, node: argument })
    : evaluate(at, argument);
  if (t.isFunction(argument)) value = call(runs, value, undefined, { fixed: [] });
  return promiseOf(runs, value, "Task");
}

function sum(at: At, nodes: t.Node[], operands: Value[]): Things {
  const result = at.world.flow.of(at.world.number);
  const pieces = nodes.flatMap((it) => (it.type === "StringLiteral" ? it.value : []));
  concatenation(
    at,
    pieces,
    operands.map((it) => primitivesOf(at, it)),
    result,
  );
  return result;
}

function evaluateAssignment(at: At, { operator, left, right }: t.AssignmentExpression): Value {
  const { flow, number } = at.world;
  const value = evaluate(at, right);
  const old = operator === "=" ? undefined : evaluate(at, left);
  const keeps = ["=", "&&=", "||=", "??="].includes(operator);
  if (!keeps && operator !== "+=") for (const operand of [old, value]) coerce(at, operand);
  const result = keeps ? flow.union(old, value) : operator === "+=" ? sum(at, [right], [old, value]) : flow.of(number);
  assign(at, left, keeps ? value : result, "assigned");
  return result;
}

function evaluateBinary(at: At, { operator, left, right }: t.BinaryExpression): Value {
  const { flow, number } = at.world;
  const [first, second] = [left.type === "PrivateName" ? undefined : evaluate(at, left), evaluate(at, right)];
  if (operator === "+") return sum(at, [left, right], [first, second]);
  if (operator === "in") {
    coerce(at, first);
    const isNamed = left.type === "StringLiteral" && isPlainName(left.value);
    touchChain(at, second, left.type === "PrivateName" ? `#${left.id.name}` : isNamed ? left.value : ANY);
  } else if (operator === "instanceof") {
    touchChain(at, first, "[[Prototype]]");
    flow.each(second, (thing) => {
      if (isOutside(thing) || isInert(thing)) return;
      if (thing.kind === "function") touchChain(at, flow.of(thing), "prototype");
      callHidden(at, thing, "@hasInstance", undefined, [first]);
    });
  } else if (operator !== "===" && operator !== "!==" && !(/^[=!]=$/.test(operator) && t.isNullLiteral(right))) {
    coerce(at, first);
    coerce(at, second);
  }
  return flow.of(number);
}

function evaluateUnary(at: At, node: t.UnaryExpression): Value {
  const { flow, number, text } = at.world;
  const { operator, argument } = node;
  const construct = constructOf(node);
  if (construct === "yield") return void commits(at, "`yield` is reached");
  if (construct) return fork(at, node);
  if (operator === "delete" && isMember(argument)) remove(at, evaluate(at, argument.object), evaluateKey(at, argument));
  else if ("+-~".includes(operator)) coerce(at, evaluate(at, argument));
  else evaluate(at, argument);
  return operator === "void" ? undefined : flow.of(operator === "typeof" ? text : number);
}

function evaluateLiteral(at: At, node: t.Literal): Value {
  const { world } = at;
  const { flow } = world;
  const named = (text: string): Things => flow.of(isPlainName(text) ? keyThing(world, text) : world.text);
  switch (node.type) {
    case "NullLiteral":
      return undefined;
    case "StringLiteral":
      return named(node.value);
    case "RegExpLiteral": {
      const pattern = world.allocate("container", { ...at, made: true }, "", "RegExp");
      pattern.stateless = !/[gy]/.test(node.flags);
      return flow.of(pattern);
    }
    case "TemplateLiteral": {
      const pieces = node.quasis.map(({ value }) => value.cooked ?? "");
      if (node.expressions.length === 0) return named(pieces[0]);
      const result = flow.of(world.text);
      concatenation(
        at,
        pieces,
        node.expressions.map((it) => primitivesOf(at, evaluate(at, it))),
        result,
      );
      return result;
    }
    default:
      return flow.of(world.number);
  }
}

export function evaluate(outer: At, node: t.Node): Value {
  const { world, instance } = outer;
  const { flow } = world;
  const at: At = { world, instance, side: outer.side, node, atomic: outer.atomic };
  flow.spend();
  switch (node.type) {
    case "Identifier":
      return readVariable(at, node);
    case "ThisExpression":
    case "Super":
      return thisInstance(instance).self;
    case "MemberExpression":
    case "OptionalMemberExpression":
      if (node.object.type === "Super") return loadSuper(at, node);
      return load(at, evaluate(at, node.object), evaluateKey(at, node), newnessOf(at, node.object));
    case "CallExpression":
    case "OptionalCallExpression":
      return evaluateCall(at, node, at);
    case "TaggedTemplateExpression": {
      const { fixed } = evaluateArguments(at, node.quasi.expressions);
      const strings = arrayOf(at, flow.of(world.string), "strings");
      put(at, strings.items[0], "raw", strings);
      return callTarget(at, node.tag, { fixed: [strings, ...fixed] }, at);
    }
    case "NewExpression":
      return construct({ ...at, via: "text" }, evaluate(at, node.callee), evaluateArguments(at, node.arguments));
    case "ObjectExpression":
      return defineObject(at, node);
    case "ArrayExpression": {
      const array = world.allocate("array", { ...at, made: true });
      const { fixed, rest } = evaluateArguments(at, node.elements);
      array.length = fixed.length;
      fixed.forEach((element, index) => element && put(at, array, String(index), element));
      put(at, array, ANY, rest);
      return flow.of(array);
    }
    case "AssignmentExpression":
      return evaluateAssignment(at, node);
    case "UpdateExpression":
      coerce(at, evaluate(at, node.argument));
      assign(at, node.argument, flow.of(world.number), "assigned");
      return flow.of(world.number);
    case "UnaryExpression":
      return evaluateUnary(at, node);
    case "BinaryExpression":
      return evaluateBinary(at, node);
    case "LogicalExpression":
      return flow.union(evaluate(at, node.left), evaluate(at, node.right));
    case "ConditionalExpression":
      evaluate(at, node.test);
      return flow.union(evaluate(at, node.consequent), evaluate(at, node.alternate));
    case "SequenceExpression":
      return node.expressions.map((it) => evaluate(at, it)).at(-1);
    case "AwaitExpression":
      commits(at, "`await` is reached");
      return settled(at, evaluate(at, node.argument));
    case "YieldExpression":
      return generatorYield(at, node);
    case "ImportExpression": {
      const { source, options } = node;
      if (source.type !== "StringLiteral") return obstruct(at, "it imports a module whose name is computed");
      if (options) leak(at, evaluate(at, options), "host");
      startsTransaction(at);
      return promiseOf(at, readOrigin(at, world.graph.origin(instance.module, { source: source.value, name: "*" })));
    }
    case "MetaProperty":
      return node.meta.name === "import" ? flow.of(world.host) : newTarget(at);
    default:
      if (t.isFunction(node)) return defineFunction(at, node);
      if (t.isClass(node)) return defineClass(at, node);
      return t.isLiteral(node) ? evaluateLiteral(at, node) : obstruct(at, UNKNOWN_SYNTAX);
  }
}

function newTarget({ world, instance }: At): Things {
  const targets: Things = new Cell();
  world.flow.each(thisInstance(instance).self, (object) => world.flow.pour(object.fields.get("#:target"), targets));
  return targets;
}

function generatorYield(at: At, { argument, delegate }: t.YieldExpression): Value {
  const { world, instance } = at;
  const value = argument ? evaluate(at, argument) : undefined;
  const generator = instance.outcome.items[0];
  const sent = field(world, generator, "#:sent");
  if (generator.family === "AsyncGenerator") commits(at, "an async generator yields");
  const yielded = delegate ? iterate(at, value, sent) : value;
  world.flow.pour(yielded, instance.result);
  return delegate ? world.flow.union(yielded, sent) : sent;
}
