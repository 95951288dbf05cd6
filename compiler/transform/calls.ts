// Calls, `new`, forks and optional chains.
import type * as t from "@babel/types";
import { CALL_SLOTS, nameHash } from "../../runtime/memory/seen.js";
import { diagnostic } from "../diagnostics/diagnostic.js";
import * as b from "./build.js";
import { blockUntil } from "./constructs.js";
import { converted } from "./conversions.js";
import { chooseCall, isCompiledFunction, noteClosure } from "./direct-calls.js";
import type { Emitter } from "./emitter.js";
import { elements, expression, nullish } from "./expressions.js";
import { breakable, jump, type Target } from "./jumps.js";
import {
  isMember,
  propertyOf,
  readProperty,
  receiverOf,
  staticMember,
  textOf,
  type Member,
  type Property,
} from "./properties.js";
import { globalName, referenceOf } from "./variables.js";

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

interface Callee {
  fn: b.Expr;
  self: b.Expr;
}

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

function calleeAndArguments(e: Emitter, node: Call, end: Target | null): [Callee, b.Argument[]] {
  const callee = calleeOf(e, node.callee, end);
  if (node.type === "OptionalCallExpression" && node.optional) skipIfNullish(e, callee.fn, end!);
  return [callee, pinnedArguments(e, node.arguments)];
}

/** Simple expressions, or one spread of an array that holds them all. */
function pinnedArguments(e: Emitter, nodes: t.Node[]): b.Argument[] {
  if (nodes.some((it) => it.type === "SpreadElement")) return [b.spread(e.pin(b.array(elements(e, nodes))))];
  return nodes.map((it) => e.pin(expression(e, it as b.Expr)));
}

/** Arguments that the callee converts. */
function numbers(e: Emitter, nodes: t.Node[]): b.Argument[] {
  if (nodes.some((it) => it.type === "SpreadElement")) return elements(e, nodes) as b.Argument[];
  return e.operands(nodes, (it) => converted(e, it, expression(e, it as b.Expr)));
}

function listOf(args: b.Argument[]): b.Expr {
  return args[0]?.type === "SpreadElement" ? args[0].argument : b.array(args);
}

function slotOf(e: Emitter, text: string): b.Expr {
  const { callSlots, name } = e.file;
  // Neighbouring slots keep a file's callees from evicting each other.
  if (!callSlots.has(text)) callSlots.set(text, (nameHash(name, CALL_SLOTS) + callSlots.size) % CALL_SLOTS);
  return b.number(callSlots.get(text)!);
}

/** V8 reports a method call at the method's name. */
function nameOf(callee: t.Node): t.Node {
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
  return /\.(put|take|acquire|sleep)$/.test(text);
}

/** `o.m(a)` → `‹may it be called directly?› ? $f.call(o, a) : $.call($f, o, [a], $via, site, slot, "o.m")` */
function dynamicCall(e: Emitter, { fn, self }: Callee, args: b.Argument[], callee: t.Node, node: t.Node): b.Expr {
  const { file } = e;
  const text = textOf(callee);
  const slot = slotOf(e, text);
  // In `f.call(o, a)`, the function that matters is f.
  const forwards = text.endsWith(".call") && self !== b.UNDEFINED && args[0]?.type !== "SpreadElement";
  const [target, receiver] = forwards ? [self, (args[0] as b.Expr) ?? b.UNDEFINED] : [fn, self];
  const entered = forwards ? b.logical("&&", b.binary("===", fn, file.runtime("nativeCall")), self) : fn;
  const direct =
    self === b.UNDEFINED
      ? b.call(fn, args)
      : forwards
        ? b.call(b.member(self, "call"), args)
        : b.call(b.member(fn, "call"), [self, ...args]);
  const indirect = file.call("call", fn, self, listOf(args), e.via, file.site(node), slot, b.string(text));
  const where = nameOf(callee);
  if (mayWaitInLibrary(e, callee, text)) e.discard(file.call("calling", file.site(node)));
  const chosen = chooseCall(
    e,
    { node, callee, fn: entered, self, args, slot },
    b.at(direct, where),
    b.at(indirect, where),
  );
  return e.point(chosen, target, receiver);
}

export function call(e: Emitter, node: Call, end: Target | null): b.Expr {
  const { file } = e;
  const { callee } = node;
  const plain = (fn: b.Expr | t.Super): b.Expr => b.at(b.call(fn, elements(e, node.arguments) as b.Argument[]), node);
  const global = node.type === "CallExpression" ? globalName(e, callee) : undefined;
  if (callee.type === "Super") return file.call("constructed", plain(callee));
  if (global === "blockUntil" && file.dialect) return blockUntil(e, node);
  if (global === "eval") {
    file.diagnostics.push(diagnostic("direct-eval", file.place(node)));
    return plain(b.id("eval"));
  }
  // The explorer controls Math.random.
  if (
    end === null &&
    callee.type === "MemberExpression" &&
    globalName(e, callee.object) === "Math" &&
    !callee.computed
  ) {
    if (!file.stepped || textOf(callee) !== "Math.random")
      return b.at(b.call(staticMember(e, callee)!, numbers(e, node.arguments)), node);
  }
  if (
    !file.stepped &&
    end === null &&
    callee.type === "MemberExpression" &&
    globalName(e, callee.object) === "console"
  ) {
    const [, method] = /^console\.(log|info|warn|error|debug)$/.exec(textOf(callee)) ?? [];
    if (method)
      return b.at(
        file.call("print", e.pin(staticMember(e, callee)!), b.string(method), b.array(elements(e, node.arguments))),
        node,
      );
  }
  const cannotSuspend = !file.effects.callMaySuspend(node);
  if (end !== null || isMember(callee) || !(cannotSuspend || isCompiledFunction(e, callee))) {
    return dynamicCall(e, ...calleeAndArguments(e, node, end), callee, node);
  }
  if (!e.suspendable || (cannotSuspend && !file.stepped)) return plain(e.pin(expression(e, callee as b.Expr)));
  const [{ fn }, args] = calleeAndArguments(e, node, end);
  noteClosure(e, node.arguments, args);
  return e.point(b.sequence(b.assign(file.register("ame$"), e.via), b.at(b.call(fn, args), node)), fn);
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
  const fn = e.pin(expression(e, node.callee as b.Expr));
  const args = pinnedArguments(e, node.arguments);
  const text = textOf(node.callee);
  const slot = slotOf(e, text);
  const direct = file.call("constructed", b.at(b.construct(fn, args), node));
  const indirect = b.at(file.call("construct", fn, listOf(args), file.site(node), b.string(text)), node);
  const isCached = b.binary("===", b.member(file.runtime("constructors"), slot), fn);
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
    const [{ fn, self }, args] = calleeAndArguments(e, called, end);
    const operation = e.unused === node ? "spawn" : "fork";
    const checked = isCompiledFunction(e, called.callee)
      ? fn
      : file.call("callable", fn, b.string(textOf(called.callee)));
    return b.at(file.call(operation, checked, self, listOf(args), file.site(node)), node);
  });
}
