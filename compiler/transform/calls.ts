// Calls, `new`, forks and optional chains.
import { isFunction } from "@babel/types";
import type * as t from "@babel/types";
import { CALL_SLOTS } from "../../runtime/base/contract.js";
import { diagnostic } from "../diagnostics/diagnostic.js";
import type { DynamicCall } from "./barriers.js";
import { blockUntil } from "./constructs.js";
import { converted } from "./conversions.js";
import type { Emitter } from "./emitter.js";
import { elements, expression, nullish } from "./expressions.js";
import { breakable, jump, type Target } from "./jumps.js";
import { isMember, propertyOf, readProperty, receiverOf, staticMember, textOf, type Member } from "./properties.js";
import { type Property } from "./properties.js";
import { globalName, isStandard, referenceOf } from "./variables.js";
import * as b from "./build.js";

export type Call = t.CallExpression | t.OptionalCallExpression;

function isOptional(node: t.Node): node is t.OptionalMemberExpression | t.OptionalCallExpression {
  return node.type === "OptionalMemberExpression" || node.type === "OptionalCallExpression";
}

/** `a?.b` → `$t = void 0; $1: { if (a == null) break $1; $t = a.b; }` */
export function chain(e: Emitter, node: t.Node, lower: (end: Target | null) => b.Expr, skipped = b.UNDEFINED): b.Expr {
  if (!isOptional(node)) return lower(null);
  const result = e.set(e.temp(), skipped);
  breakable(e, [], (end) => e.set(result, lower(end)));
  return result;
}

/** Lowers a part of an optional chain, which jumps to `end` to skip the rest. */
export function link(e: Emitter, node: t.Node, end: Target | null): b.Expr {
  if (end === null || !isOptional(node)) return expression(e, node as b.Expr);
  return node.type === "OptionalCallExpression" ? call(e, node, end) : readProperty(e, linkedProperty(e, node, end));
}

function skipIfNullish(e: Emitter, value: b.Expr, end: Target): void {
  e.emit(
    b.when(
      nullish(value),
      e.collect(() => jump(e, end)),
    ),
  );
}

export function linkedProperty(e: Emitter, node: Member, end: Target | null): Property {
  if (node.type === "MemberExpression") return propertyOf(e, node);
  const object = e.pin(link(e, node.object, end));
  if (node.optional) skipIfNullish(e, object, end!);
  return propertyOf(e, node, object);
}

type Callee = Omit<DynamicCall, "node" | "callee" | "args">;

function calleeOf(e: Emitter, node: t.Node, end: Target | null): Callee {
  if (!isMember(node)) return { fn: e.pin(link(e, node, end)), self: b.UNDEFINED };
  if (end === null && isOptional(node)) {
    // `(a?.b)()` keeps its receiver.
    const self = e.set(e.temp(), b.UNDEFINED);
    const lower = (inner: Target | null): b.Expr => {
      const callee = calleeOf(e, node, inner);
      e.set(self, callee.self);
      return callee.fn;
    };
    return { fn: chain(e, node, lower), self };
  }
  const plain = staticMember(e, node);
  if (plain) {
    // Naming a namespace as the receiver stops a bundler from dropping its unused exports. Ours need no receiver.
    const isOwn = /^ame-lang(\/|$)/.test(referenceOf(e, node.object).variable.imported?.source ?? "");
    return { fn: e.pin(plain), self: isOwn ? b.UNDEFINED : e.pin(expression(e, node.object as b.Expr)) };
  }
  const property = linkedProperty(e, node, end);
  return { fn: e.pin(readProperty(e, property)), self: receiverOf(property) };
}

function calleeAndArguments(e: Emitter, node: Call, end: Target | null, called = true): [Callee, b.Argument[]] {
  const isPlain = called && end === null && node.callee.type === "MemberExpression";
  const callee = (isPlain ? e.barriers.method(e, node.callee as Member) : undefined) ?? calleeOf(e, node.callee, end);
  if (node.type === "OptionalCallExpression" && node.optional) skipIfNullish(e, callee.fn, end!);
  return [callee, pinnedArguments(e, node.arguments)];
}

/** Simple expressions, or one spread of an array that holds them all. */
function pinnedArguments(e: Emitter, nodes: t.Node[]): b.Argument[] {
  if (nodes.some((it) => it.type === "SpreadElement")) return [b.spread(e.pin(b.array(elements(e, nodes))))];
  return nodes.map((it) => e.pin(expression(e, it as b.Expr)));
}

/** Arguments that the callee converts. */
export function numbers(e: Emitter, nodes: t.Node[]): b.Argument[] {
  if (nodes.some((it) => it.type === "SpreadElement")) return elements(e, nodes) as b.Argument[];
  return e.operands(nodes, (it) => converted(e, it, expression(e, it as b.Expr)));
}

export function listOf(args: b.Argument[]): b.Expr {
  return args[0]?.type === "SpreadElement" ? args[0].argument : b.array(args);
}

/** V8 reports a method call at the method's name. */
export function placeOfCallee(callee: t.Node): t.Node {
  if (!isMember(callee)) return callee;
  // A name in the source map is taken for the callee's in stack traces, and a computed key alone would mislead.
  const { property } = callee;
  if (!callee.computed || !property.loc?.identifierName) return property;
  return { ...property, loc: { ...property.loc, identifierName: textOf(callee) } };
}

/** Errors and reports name such a call in place of the library's own lines. */
function mayWaitInLibrary(e: Emitter, callee: t.Node, text: string): boolean {
  if (!e.file.dialect || e.file.options.runtime) return false;
  if (callee.type === "Identifier") return referenceOf(e, callee).variable.imported?.source === "ame-lang/std";
  return /\.(put|take|acquire|use|sleep|scope|race|withTimeout|changed|watch)$/.test(text);
}

export function isCompiledFunction(e: Emitter, node: t.Node): boolean {
  const fn =
    node.type === "Identifier" && !referenceOf(e, node).variable.mutable
      ? referenceOf(e, node).variable.initializer
      : node;
  return fn !== null && /^(Arrow)?Function(Expression|Declaration)$/.test(fn.type);
}

/** In `f.call(o, a)` and `f.apply(o, a)`, the function that matters is f. Gives it, and the test of the callee that is needed first. */
export function forwarded(
  e: Emitter,
  { node, callee, fn, self, args }: DynamicCall,
): { target: b.Expr; entered: b.Expr; receiver: b.Expr; direct: b.Expr } | undefined {
  const [, method] = /\.(call|apply)$/.exec(textOf(callee)) ?? [];
  if (!method || self === b.UNDEFINED || args[0]?.type === "SpreadElement") return undefined;
  const list = (node as Call).arguments?.[1];
  const isArguments = list?.type === "Identifier" && list.name === "arguments";
  const entered =
    method === "call"
      ? b.logical("&&", b.binary("===", fn, e.file.runtime("nativeCall")), self)
      : e.file.call("applied", fn, self, ...(isArguments ? [] : args.slice(1, 2)));
  return { target: self, entered, receiver: args[0] ?? b.UNDEFINED, direct: b.call(b.member(self, method), args) };
}

export function directCall({ fn, self, args }: DynamicCall): b.Expr {
  return self === b.UNDEFINED ? b.call(fn, args) : b.call(b.member(fn, "call"), [self, ...args]);
}

function dynamicCall(e: Emitter, operands: Callee, args: b.Argument[], callee: t.Node, node: t.Node): b.Expr {
  const { file } = e;
  if (mayWaitInLibrary(e, callee, textOf(callee))) e.discard(file.call("calling", file.site(node)));
  e.forget();
  return e.barriers.call(e, { ...operands, args, callee, node });
}

export function call(e: Emitter, node: Call, end: Target | null): b.Expr {
  const result = lowerCall(e, node, end);
  if (!isMember(node.callee) || globalName(e, node.callee.object) !== "Math") e.forget();
  return result;
}

function lowerCall(e: Emitter, node: Call, end: Target | null): b.Expr {
  const { file } = e;
  const { callee } = node;
  const plain = (fn: b.Expr | t.Super): b.Expr => b.at(b.call(fn, elements(e, node.arguments) as b.Argument[]), node);
  const global = node.type === "CallExpression" ? globalName(e, callee) : undefined;
  if (callee.type === "Super") return file.call("constructedBase", plain(callee), b.NEW_TARGET);
  if (global === "blockUntil" && file.dialect) return blockUntil(e, node);
  if (global === "eval") {
    file.diagnostics.push(diagnostic("direct-eval", file.place(node)));
    return plain(b.id("eval"));
  }
  if (node.type === "CallExpression" && end === null && callee.type === "MemberExpression" && !callee.computed) {
    const standard = isStandard(e, callee.object) && e.barriers.standardCall(e, node, textOf(callee));
    if (standard) return b.at(standard, node);
  }
  if (end !== null || !(file.waiting.functionOf(node) || isCompiledFunction(e, callee))) {
    return dynamicCall(e, ...calleeAndArguments(e, node, end), callee, node);
  }
  const isPlain = !e.mayWaitAt(node);
  if (isPlain && !node.arguments.some((it) => isFunction(it))) return plain(e.pin(expression(e, callee as b.Expr)));
  const [{ fn }, args] = calleeAndArguments(e, node, end);
  e.barriers.passing(e, node.arguments, args);
  const made = b.at(b.call(fn, args), node);
  return isPlain ? made : e.point(b.sequence(b.assign(file.register("ame$"), e.via), made), fn);
}

export function taggedTemplate(e: Emitter, node: t.TaggedTemplateExpression): b.Expr {
  const callee = calleeOf(e, node.tag, null);
  const strings = e.file.id("strings");
  // A tag of our own gets the strings object, which is the same on every evaluation.
  const quasi = { ...node.quasi, expressions: node.quasi.expressions.map(() => b.number(0)) };
  const template = e.pin({ type: "TaggedTemplateExpression", tag: b.arrow([strings], strings), quasi });
  return dynamicCall(e, callee, [template, ...pinnedArguments(e, node.quasi.expressions)], node.tag, node);
}

export function construct(e: Emitter, node: t.NewExpression): b.Expr {
  const { file } = e;
  const standard = isStandard(e, node.callee) && e.barriers.standardNew(e, node, textOf(node.callee));
  if (standard) return standard;
  const fn = e.pin(expression(e, node.callee as b.Expr));
  const args = pinnedArguments(e, node.arguments);
  const text = textOf(node.callee);
  const slot = file.slot(text, CALL_SLOTS);
  const direct = file.call("constructed", b.at(b.construct(fn, args), node));
  const indirect = b.at(
    file.call("construct", fn, listOf(args), file.site(node), ...(file.dialect ? [b.string(text)] : [])),
    node,
  );
  const isCached = b.binary("===", b.member(file.runtime("constructors"), slot), fn);
  e.forget();
  return b.conditional(b.logical("||", isCached, file.call("enterNew", fn, slot)), direct, indirect);
}

/** `async o.m(a)` → `$.fork($f, o, [a], site)` */
export function fork(e: Emitter, node: t.UnaryExpression): b.Expr {
  const { file } = e;
  const called = node.argument as Call;
  if (node.argument.type === "ImportExpression") {
    const { source, options } = node.argument;
    const operands = options ? [source, options] : [source];
    const names = operands.map((_, index) => file.id(`operand${index}`));
    const load = b.sequence(b.assign(file.register("ame$"), b.number(0)), {
      type: "ImportExpression",
      source: names[0],
      options: names[1],
    });
    return file.call("fork", b.arrow(names, load), b.UNDEFINED, b.array(elements(e, operands)), file.site(node));
  }
  return chain(e, called, (end) => {
    const [{ fn, self }, args] = calleeAndArguments(e, called, end, false);
    const operation = e.unused === node ? "spawn" : "fork";
    const checked = isCompiledFunction(e, called.callee)
      ? fn
      : file.call("callable", fn, b.string(textOf(called.callee)));
    return b.at(file.call(operation, checked, self, listOf(args), file.site(node)), node);
  });
}
