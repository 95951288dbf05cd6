// Lean code runs a whole fragment at a time, in `strong`. Each barrier starts with a test that mostly fails, written out
// where it stands, so that V8 can drop the rest there: `$track` for a read, `$r.watch` for a write, a cache for a call.
import * as t from "@babel/types";
import { CALL_SLOTS, FRESH_TESTS, INDEX_BIT, nameBit } from "../../runtime/base/contract.js";
import { argumentAt, RECEIVER } from "../../runtime/table/index.js";
import { methodsNamed } from "../../runtime/table/paths.js";
import { BLOCKS, NEVER } from "../analyze/waiting/index.js";
import type { Barriers, DynamicCall } from "../transform/barriers.js";
import { directCall, forwarded, isCompiledFunction, listOf, numbers, placeOfCallee } from "../transform/calls.js";
import type { Emitter } from "../transform/emitter.js";
import { elements, expression } from "../transform/expressions.js";
import { localOf } from "../transform/liveness.js";
import { access, mayBeFuture, propertyOf, readProperty, staticMember, textOf } from "../transform/properties.js";
import { type Member, type Property } from "../transform/properties.js";
import { globalName, isStandard, referenceOf } from "../transform/variables.js";
import * as b from "../transform/build.js";

const nothing = (): undefined => {};
const none = (): b.Stmt[] => [];
const and = (...tests: b.Expr[]): b.Expr => tests.reduce((all, test) => b.logical("&&", all, test));

function tracked(e: Emitter, barrier: b.Expr, value: b.Expr): b.Expr {
  return b.sequence(and(e.track, barrier), value);
}

/** A read that has two forms: one that reports, and the plain one. */
type Read = t.ConditionalExpression & { isRead: true };
const isRead = (node: t.Node): node is Read => "isRead" in node;

/** `o.a[i]` → `$track ? $.get($.read(o, "a").a, i) : o.a[i]`. The object may itself be such a read. */
function read(e: Emitter, { object, key, node }: Property): b.Expr {
  const name = typeof key === "string" ? b.string(key) : (key as b.Expr);
  if (object.type === "Super") {
    if (typeof key === "string")
      return tracked(e, e.file.call("read", b.THIS, name), access({ object, key, node }, key));
    return access({ object, key, node }, b.conditional(e.track, e.file.call("readKey", b.THIS, name), name));
  }
  const [before, plain] = isRead(object) ? [object.consequent, object.alternate] : [object, object];
  // The shorter form is the slower while reads are tracked, which a package's seldom are.
  const path = isRead(object) && before.type === "CallExpression" ? (before.arguments as b.Expr[]) : [before];
  const reported =
    typeof key === "string" && e.file.dialect
      ? access({ object: e.file.call("read", before, name), key, node }, key)
      : b.at(e.file.call("get", ...path, name), node);
  return Object.assign(b.conditional(e.track, reported, access({ object: plain, key, node }, key)), { isRead: true });
}

function readMember(e: Emitter, node: Member): b.Expr {
  const { object, property, computed } = node;
  const name = property.type === "Identifier" && !computed ? property.name : undefined;
  if (object.type === "Super" || property.type === "PrivateName" || mayBeFuture(e, node, name ?? "", object)) {
    return readProperty(e, propertyOf(e, node));
  }
  const base = expression(e, object);
  const [before, key] = name === undefined ? e.apart(() => e.pin(expression(e, property))) : [[], name];
  // The key is evaluated after the object.
  const held = isRead(base) && before.length === 0 ? base : e.pin(base);
  before.forEach((it) => e.emit(it));
  return read(e, { object: held, key, node });
}

/**
 * Whether a write needs its barrier: if it is `watched`, and its receiver is not known to be new. Receivers that may differ
 * in shape get different tests, and a run of writes to one receiver shares the first's.
 */
function needsBarrier(e: Emitter, { object, node }: Property, watched: b.Expr): b.Expr {
  const { file } = e;
  const variable = localOf(object)?.variable;
  const receiver = object.type === "ThisExpression" ? "this" : variable?.mutable === false ? variable : undefined;
  const earlier = e.known.get(receiver);
  if (earlier) return and(watched, b.not(earlier()));
  const text = t.isMemberExpression(node) ? textOf(node.object) : "";
  const slot = file.slot(`${text} ${text.startsWith("this") ? file.classes.at(-1)?.start : ""}`, FRESH_TESTS);
  const isFresh = b.call(b.member(file.runtime("fresh"), slot), [object as b.Expr]);
  const test = and(watched, b.not(isFresh));
  let kept: t.Identifier | undefined;
  const keep = (): t.Identifier => {
    const logs = b.binary("<", file.register("watch"), b.number(0));
    Object.assign(test, b.sequence(b.assign((kept = e.temp()), and(logs, isFresh)), and(watched, b.not(kept))));
    return kept;
  };
  if (receiver) e.known.set(receiver, () => kept ?? keep());
  return test;
}

/** Nothing can have read the object, and nothing will undo it, while its constructor has shown it to nobody. */
function isUnseen(e: Emitter, { object, node }: Property): boolean {
  return object.type === "ThisExpression" && node.start! < e.unseenUntil;
}

function isWatched(e: Emitter, bit: number): b.Expr {
  return b.binary("&", e.file.register("watch"), b.number(bit));
}

/**
 *   o.k = v   →   if ($r.watch & ‹the bit of "k"› && !$.fresh[n](o))
 *                   "k" in $.inherited(o, "k") ? $.write(o, "k") : $.overwrite(o, "k", o.k);
 */
function write(e: Emitter, property: Property, value: b.Expr): Property["key"] {
  const { file } = e;
  let { key } = property;
  const object = property.object as b.Expr;
  // TypeScript's enums are filled in this way. With keys that it takes for computed, V8 would make them hash tables.
  if (typeof key !== "string" && key.type === "StringLiteral" && /^[a-z_$][\w$]*$/i.test(key.value)) key = key.value;
  if (typeof key !== "string") {
    const needed = needsBarrier(e, property, file.call("watches", key as b.Expr));
    return b.conditional(needed, file.call("writeElement", object, key as b.Expr, value), key as b.Expr);
  }
  const name = b.string(key);
  if (key === "length" || key === "__proto__") {
    e.emit(
      key === "length"
        ? b.when(isWatched(e, INDEX_BIT), [b.statement(file.call("write", object, name, value))])
        : b.when(file.register("watch"), [b.statement(file.call("write", object, name))]),
    );
  } else if (!isUnseen(e, property)) {
    const isInherited = b.binary("in", name, file.call("inherited", object, name));
    const log = b.conditional(
      isInherited,
      file.call("write", object, name),
      file.call("overwrite", object, name, b.member(object, key)),
    );
    e.emit(b.when(needsBarrier(e, property, isWatched(e, nameBit(key))), [b.statement(log)]));
  }
  return key;
}

/** Finding out that a new closure is compiled takes many times as long as calling it, so the runtime is told. */
function passing(e: Emitter, written: t.Node[], args: b.Argument[]): void {
  const at = written.findLastIndex((it) => t.isFunction(it));
  if (at >= 0 && args[0].type !== "SpreadElement") e.discard(b.assign(e.file.register("closure"), args[at] as b.Expr));
}

/** The kind of built-in method that the call may be, with a callback that is compiled and cannot wait. */
function withCallback(e: Emitter, { node, method, args }: DynamicCall): string | undefined {
  const [first] = node.type === "CallExpression" && args[0]?.type !== "SpreadElement" ? node.arguments : [];
  const entry = methodsNamed(method ?? "").find(
    (it) => it.name.startsWith("Array#") && it.calls === argumentAt(0) && !it.changes,
  );
  if (!entry || !first || !isCompiledFunction(e, first)) return undefined;
  const callback = first.type === "Identifier" ? referenceOf(e, first).variable.initializer! : first;
  if (e.mayWaitAt(node) && e.file.waiting.maySuspend(callback)) return undefined;
  return /mapped|flattened|copy/.test(entry.returns) ? "creates" : "reads";
}

/** A name is only a guess at the callee, and a wrong guess costs a few comparisons. */
function guess(e: Emitter, { callee, method }: DynamicCall): "reader" | "changer" | "compiled" {
  if (globalName(e, t.isMemberExpression(callee) ? callee.object : callee) !== undefined) return "reader";
  const entries = methodsNamed(method ?? "").filter(({ name }) => /^(Array|String|Map|Set|Object|Number)#/.test(name));
  if (entries.length === 0) return "compiled";
  return entries.some((it) => it.changes & RECEIVER || it.calls || !/^(primitive|element)$/.test(it.returns)) &&
    !entries.some((it) => it.name.startsWith("String#"))
    ? "changer"
    : "reader";
}

/** The arguments on which it may depend whether a built-in of this name needs its barrier. */
function telling({ callee, method, args }: DynamicCall, given: number): b.Expr[] {
  if (textOf(callee) === "Object.assign" && given === 1) return [b.UNDEFINED, ...(args.slice(0, 1) as b.Expr[])];
  const count = /^replace(All)?$/.test(method ?? "") ? 2 : /^(set|add|match|sort)$/.test(method ?? "") ? 1 : 0;
  return given === 2 ? (args.slice(0, count) as b.Expr[]) : [];
}

/**
 *   o.m(a)   →   $f = o.m;
 *                ($r.ame$ = $via, !$track && $.compiled[n] === $f || $.enter($f, n, o, "m")) ? $f.call(o, a) : $.indirect(site, "o.m", a)
 */
function call(e: Emitter, call: DynamicCall): b.Expr {
  const { file } = e;
  const { node, callee, fn, self, args, method, member } = call;
  const slot = file.slot(textOf(callee), CALL_SLOTS);
  const forward = forwarded(e, call);
  const { target = fn, entered = fn, receiver = self } = forward ?? {};
  const where = placeOfCallee(callee);
  const direct = b.at(forward?.direct ?? (member ? namespaceCall(call) : directCall(call)), where);
  const kind = guess(e, call);
  const operands = receiver === b.UNDEFINED ? [] : method === undefined ? [receiver] : [self, b.string(method)];
  if (!forward && args[0]?.type !== "SpreadElement") operands.push(...telling(call, operands.length));
  const callback = withCallback(e, call);
  if ("arguments" in node) passing(e, node.arguments, args);

  const make = (via: b.Expr): b.Expr => {
    const site = file.site(node);
    const text = b.string(textOf(callee));
    // A package has many calls, and its errors make do with a method's name.
    const refused = file.dialect ? file.call("indirect", site, text, ...args) : file.call("unnamed", site, ...args);
    const indirect = forward ? file.call("call", fn, self, listOf(args), via, site, slot, text) : refused;
    const shaking = (test: b.Expr): b.Expr =>
      via.type === "Identifier" ? b.sequence(b.assign(file.register("ame$"), via), test) : test;
    const enter = file.call("enter", entered, slot, ...operands);
    const isCached = (cache: string): b.Expr => b.binary("===", b.member(file.runtime(cache), slot), entered);
    const isUntracked = (test: b.Expr): b.Expr => and(b.not(e.track), test);
    const isCompiled = method === undefined ? isCached("compiled") : isUntracked(isCached("compiled"));
    const test =
      kind === "reader"
        ? b.logical("||", isUntracked(isCached("readOnly")), shaking(enter))
        : shaking(remembered(e, call, b.logical("||", isCompiled, enter), slot));
    const general = b.conditional(test, direct, b.at(indirect, where));
    if (!callback) return general;
    const isNative = file.call("enterWithCallback", fn, slot, b.string(callback));
    return callback === "creates"
      ? b.conditional(isNative, file.call("born", direct), general)
      : ({ ...general, test: b.logical("||", isNative, test) } as b.Expr);
  };
  return e.pointAt(node, make, target);
}

/** A callback that is called in a loop is tested once. The calls that it makes may push it out of the cache. */
function remembered(e: Emitter, { callee, fn }: DynamicCall, test: b.Expr, slot: b.Expr): b.Expr {
  if (e.loopDepth === 0 || callee.type !== "Identifier" || referenceOf(e, callee).variable.kind !== "param")
    return test;
  const memo = e.file.id(`known_${callee.name}`);
  e.memos.add(memo);
  const cached = b.assign(memo, b.member(e.file.runtime("compiled"), slot));
  return b.logical("||", and(memo, b.binary("===", memo, fn)), and(test, cached));
}

/** An argument may have given the export another value. */
function namespaceCall({ node, fn, args, member }: DynamicCall): b.Expr {
  let isSafe = true;
  for (const it of (node as t.CallExpression).arguments)
    if (!t.isFunction(it))
      t.traverseFast(it, ({ type }) => void (isSafe &&= !/Call|New|Tagged|Await|Yield/.test(type)));
  return isSafe
    ? b.call(member!, args)
    : b.conditional(b.binary("===", fn, member!), b.call(member!, args), b.call(fn, args));
}

export const lean: Barriers = {
  entries: () => ({ runtime: "strong", std: "lean-std" }),
  preloads({ options, waiting: { escapes } }) {
    return options.runtime || escapes === NEVER ? [] : [escapes === BLOCKS ? "escaping-blocks" : "escaping-yields"];
  },
  switchesAnywhere: false,
  needsExactFrames: false,

  step: nothing,
  using: (_, value) => value,
  tracked,
  settled: (_, value) => value,
  readMember,
  readProperty: read,
  readImport: (e, _, value) => tracked(e, e.file.call("imported", value), value),

  reporting(e, node, value, barrier) {
    if (isRead(value)) return b.conditional(e.track, barrier(value.consequent), value.alternate);
    if (value.type !== "Identifier" && value.type !== "ThisExpression") {
      const held = e.temp();
      return b.sequence(b.assign(held, value), and(e.track, barrier(held)), held);
    }
    const result = tracked(e, barrier(value), value);
    if (node.type === "Identifier" && value.type === "Identifier") e.conversions.push({ node, value, result });
    return result;
  },

  write,

  writeField(e, property, field, old) {
    if (isUnseen(e, property)) return;
    const needed = needsBarrier(e, property, isWatched(e, nameBit(textOf(property.key as t.PrivateName))));
    e.emit(b.when(needed, [b.statement(e.file.call("writeField", property.object as b.Expr, field, old))]));
  },

  standardCall(e, node, name) {
    const callee = (): b.Expr => staticMember(e, node.callee as Member)!;
    if (name.startsWith("Math.")) return b.call(callee(), numbers(e, node.arguments));
    const [, method] = /^console\.(log|info|warn|error|debug)$/.exec(name) ?? [];
    return method
      ? e.file.call("print", e.pin(callee()), b.string(method), b.array(elements(e, node.arguments)))
      : undefined;
  },

  standardNew(e, node, name) {
    const looksAtNothing = name === "Array" || (/^(Weak)?(Map|Set)$/.test(name) && node.arguments.length === 0);
    if (!looksAtNothing) return undefined;
    return e.file.call("created", b.at(b.construct(b.id(name), elements(e, node.arguments) as b.Argument[]), node));
  },

  method(e, node) {
    const { object, property, computed } = node;
    if (computed || property.type !== "Identifier" || object.type === "Super" || property.name === "value")
      return undefined;
    const { imported } = object.type === "Identifier" ? referenceOf(e, object).variable : {};
    const { host, filename = "" } = e.file.options;
    // Naming a namespace as the receiver would stop a bundler from dropping its unused exports.
    if (imported?.name === "*" && host?.resolve(imported.source, filename) !== undefined) {
      return {
        fn: e.pin(staticMember(e, node)!),
        self: b.UNDEFINED,
        member: b.member(b.id((object as t.Identifier).name), property.name),
      };
    }
    if (imported?.name === "*" || isStandard(e, object) || /^(call|apply)$/.test(property.name)) return undefined;
    const self = e.pin(expression(e, object));
    return {
      fn: e.pin(access({ object: self, key: property.name, node }, property.name)),
      self,
      method: property.name,
    };
  },

  call,
  passing,

  beforeStatement(e, node) {
    if (e.file.waiting.sure.has(node) && !e.file.options.runtime) e.discard(b.at(e.file.call("stopLogging"), node));
  },

  beforeTurn: nothing,
  beforeCondition: nothing,
  afterCondition: nothing,
  exposeFunction: none,
  exposeClass: none,
  exposeModule: none,
};
