import type * as t from "@babel/types";
import { constructOf } from "../base/ast.js";
import { assignment, update } from "./assignments.js";
import { bundlerForm } from "./bundler-forms.js";
import { call, chain, construct, fork, link, linkedProperty, taggedTemplate } from "./calls.js";
import { lowerClass } from "./classes.js";
import { pause, wait } from "./constructs.js";
import { converted, operand } from "./conversions.js";
import type { Emitter } from "./emitter.js";
import { closure, forkBlock } from "./functions.js";
import { generatorYield } from "./generators.js";
import { importSource } from "./module.js";
import { objectLiteral } from "./objects.js";
import { deleteProperty, isEvident, staticMember, textOf } from "./properties.js";
import { unsupported } from "./unsupported.js";
import { globalName, readVariable } from "./variables.js";
import * as b from "./build.js";

export function nullish(value: b.Expr): b.Expr {
  return b.binary("==", value, b.NULL);
}

/** Lowers an expression that is not part of another. */
export function fullExpression(e: Emitter, node: b.Expr): b.Expr {
  // In `x = …`, x is written last, so that write cannot disturb an operand.
  e.root = node.type === "AssignmentExpression" && node.left.type === "Identifier" ? node.right : node;
  return expression(e, node);
}

/** `name` is what an anonymous function or class here is called. */
export function expression(e: Emitter, node: b.Expr, name?: string | b.Expr): b.Expr {
  const { source } = e;
  e.source = node;
  const result = lower(e, node, name);
  e.source = source;
  // Temporaries and the like are shared nodes.
  if (result.loc === undefined && !e.isSimple(result)) result.loc = node.loc;
  return result;
}

function lower(e: Emitter, node: b.Expr, name?: string | b.Expr): b.Expr {
  const { file } = e;
  const kept = bundlerForm(e, node, (part) => expression(e, part));
  if (kept) return textOf(node) === "process.env.NODE_ENV" ? readEnvironment(e, kept) : kept;
  switch (node.type) {
    case "StringLiteral":
    case "NumericLiteral":
    case "BigIntLiteral":
    case "BooleanLiteral":
    case "NullLiteral":
    case "ThisExpression":
    case "MetaProperty":
      return node;
    case "RegExpLiteral":
      // The others have no state that a rollback could restore.
      return /[gy]/.test(node.flags) ? file.call("born", node) : node;
    case "Identifier":
      return readVariable(e, node);
    case "MemberExpression":
      return staticMember(e, node) ?? e.barriers.readMember(e, node);
    case "OptionalMemberExpression":
    case "OptionalCallExpression":
      return chain(e, node, (end) => link(e, node, end));
    case "CallExpression":
      return call(e, node, null);
    case "NewExpression":
      return construct(e, node);
    case "TaggedTemplateExpression":
      return taggedTemplate(e, node);
    case "AssignmentExpression":
      return assignment(e, node);
    case "UpdateExpression":
      return update(e, node);
    case "UnaryExpression":
      return unary(e, node);
    case "BinaryExpression":
      return binary(e, node);
    case "LogicalExpression":
      return logical(e, node);
    case "ConditionalExpression":
      return conditional(e, node);
    case "SequenceExpression":
      for (const item of node.expressions.slice(0, -1)) e.discard(expression(e, item));
      return unnamed(expression(e, node.expressions.at(-1)!));
    case "TemplateLiteral":
      return template(e, node);
    case "ArrayExpression":
      return file.call("created", b.array(elements(e, node.elements)));
    case "ObjectExpression":
      return objectLiteral(e, node);
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return closure(e, node, name);
    case "ClassExpression":
      return lowerClass(e, node, name);
    case "AwaitExpression":
      return wait(e, expression(e, node.argument), node);
    case "YieldExpression":
      return generatorYield(e, node);
    case "ImportExpression": {
      const operands = node.options ? [node.source, node.options] : [node.source];
      const [source, options] = e.operands(operands, (it) => expression(e, it));
      return {
        type: "ImportExpression",
        source: source.type === "StringLiteral" ? importSource(file, source) : source,
        options,
      };
    }
    default:
      return unsupported(e, node, node.type);
  }
}

/** A bundler may put a constant in its place. If none does, a task can wait on it. */
function readEnvironment(e: Emitter, value: b.Expr): b.Expr {
  return e.barriers.tracked(e, e.file.call("readEnvironment", b.string("NODE_ENV")), value);
}

/** Keeps a function that was an operand from taking the name of whatever it now ends up in. */
function unnamed(value: b.Expr): b.Expr {
  return b.isAnonymous(value) ? b.sequence(b.number(0), value) : value;
}

/** Lowers the elements of an array, or arguments. */
export function elements(e: Emitter, nodes: (t.Node | null)[]): (b.Argument | null)[] {
  const lowerOne = (node: t.Node | null): b.Expr => {
    if (node?.type !== "SpreadElement") return node ? expression(e, node as b.Expr) : b.NULL;
    const source = e.barriers.using(e, expression(e, node.argument), node);
    return b.at(e.file.call("spread", source, e.file.site(node)), node);
  };
  const isSpread = (node: t.Node | null): boolean => node?.type === "SpreadElement";
  const values = e.operands(nodes, lowerOne, (value, node) => (isSpread(node) ? b.array([b.spread(value)]) : value));
  return values.map((value, index) => nodes[index] && (isSpread(nodes[index]) ? b.spread(value) : value));
}

function asText(e: Emitter, node: b.Expr): b.Expr {
  const value = expression(e, node);
  return converted(e, node, isEvident(value) ? value : e.barriers.using(e, value, node));
}

function template(e: Emitter, node: t.TemplateLiteral): b.Expr {
  const edge = (tail: boolean): t.TemplateElement => ({ type: "TemplateElement", value: { raw: "" }, tail });
  const expressions = e.operands(
    node.expressions as b.Expr[],
    (it) => asText(e, it),
    (value) => ({ type: "TemplateLiteral", quasis: [edge(false), edge(true)], expressions: [value] }),
  );
  return { type: "TemplateLiteral", quasis: node.quasis, expressions };
}

function unary(e: Emitter, node: t.UnaryExpression): b.Expr {
  const { operator, argument } = node;
  const construct = constructOf(node);
  if (construct === "yield") return pause(e, node);
  if (construct === "fork") return fork(e, node);
  if (construct === "forkBlock") return forkBlock(e, node);
  if (operator === "typeof" && argument.type === "Identifier")
    return readVariable(e, argument, (it) => b.unary("typeof", it));
  if (operator === "delete" && (argument.type === "MemberExpression" || argument.type === "OptionalMemberExpression")) {
    return chain(e, argument, (end) => deleteProperty(e, linkedProperty(e, argument, end)), b.boolean(true));
  }
  if (operator === "delete" && argument.type === "Identifier") {
    if (!globalName(e, argument)) return b.boolean(false);
    return deleteProperty(e, { object: b.id("globalThis"), key: argument.name, node });
  }
  const value = expression(e, argument);
  if (operator === "delete") return (e.discard(value), b.boolean(true));
  return b.unary(operator, "+-~".includes(operator) ? converted(e, argument, value) : value);
}

function binary(e: Emitter, node: t.BinaryExpression): b.Expr {
  const { file } = e;
  const { operator, left, right } = node;
  if (left.type === "PrivateName") return b.binary("in", left, expression(e, right));
  if (operator === "in") {
    const [key, object] = [left, right].map((it) => e.pin(expression(e, it)));
    e.barriers.step(e, object, node);
    return b.binary("in", file.call("readKey", object, key), object);
  }
  const [x, y] = e.operands([left, right], (it) => operand(e, node, it, expression(e, it)));
  return b.binary(operator, x, y);
}

function logical(e: Emitter, { operator, left, right }: t.LogicalExpression): b.Expr {
  const first = expression(e, left);
  const [before, second] = e.apart(() => expression(e, right));
  if (before.length === 0) return b.logical(operator, first, second);
  const result = e.set(e.temp(), first);
  const test = operator === "&&" ? result : operator === "||" ? b.not(result) : nullish(result);
  e.emit(b.when(test, [...before, ...e.collect(() => e.set(result, second))]));
  return result;
}

function conditional(e: Emitter, node: t.ConditionalExpression): b.Expr {
  const test = expression(e, node.test);
  const [yes, no] = [node.consequent, node.alternate].map((it) => e.apart(() => expression(e, it)));
  if (yes[0].length + no[0].length === 0) return b.conditional(test, yes[1], no[1]);
  const result = e.temp();
  const [consequent, alternate] = [yes, no].map(([before, value]) => [
    ...before,
    ...e.collect(() => e.set(result, value)),
  ]);
  e.emit(b.when(test, consequent, alternate));
  return result;
}
