// Whether a callee that the compiler cannot see may be called directly. `$.enter` decides that for any callee. The
// likeliest case is written out before it, because V8 inlines only so much into one function.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { isMember } from "./properties.js";
import { globalName, referenceOf } from "./variables.js";

// A name is only a guess at the callee, and a wrong guess costs one comparison.
const READS = new Set(
  `at charAt charCodeAt codePointAt endsWith get has hasOwnProperty includes indexOf lastIndexOf slice startsWith
  substr substring toLowerCase toString toUpperCase trim`.split(/\s+/),
);
const CHANGES = new Set(["push", "pop", "set", "add", "delete", "test"]);

const CALLS_BACK = new Set("every find findIndex findLast findLastIndex forEach reduce reduceRight some".split(" "));
const MAPS = new Set(["filter", "flatMap", "map"]);

interface DynamicCall {
  /** The call and its callee, as they were written. */
  node: t.Node;
  callee: t.Node;
  fn: b.Expr;
  self: b.Expr;
  args: b.Argument[];
  slot: b.Expr;
}

function isFunctionExpression(node: t.Node): boolean {
  return node.type === "ArrowFunctionExpression" || node.type === "FunctionExpression";
}

export function isCompiledFunction(e: Emitter, node: t.Node): boolean {
  if (node.type !== "Identifier") return isFunctionExpression(node);
  const { mutable, initializer } = referenceOf(e, node).variable;
  return !mutable && initializer !== null && /^(Arrow)?Function(Expression|Declaration)$/.test(initializer.type);
}

/** Finding out that a new closure is compiled takes many times as long as calling it, so the runtime is told. */
export function noteClosure(e: Emitter, written: t.Node[], args: b.Argument[]): void {
  const at = written.findLastIndex(isFunctionExpression);
  if (at >= 0 && !e.file.stepped && args[0].type !== "SpreadElement")
    e.discard(b.assign(e.file.register("closure"), args[at] as b.Expr));
}

/** Gives an expression that evaluates `direct` where it may, and otherwise `indirect`. */
export function chooseCall(e: Emitter, call: DynamicCall, direct: b.Expr, indirect: b.Expr): b.Expr {
  const { file } = e;
  const { node, callee, fn, self, args, slot } = call;
  const enter = file.call("enter", fn, slot, e.via);
  if (file.stepped) return b.conditional(enter, direct, indirect);
  const directIf = (test: b.Expr): b.Expr => b.conditional(b.logical("||", test, enter), direct, indirect);
  const isCached = (cache: string): b.Expr => b.binary("===", b.member(file.runtime(cache), slot), fn);
  const withCallback = (kind: string): b.Expr => file.call("enterWithCallback", fn, slot, b.string(kind));
  const member = isMember(callee) ? callee : null;
  const name = member?.property.type === "Identifier" && !member.computed ? member.property.name : "";
  const [first = b.UNDEFINED] = args;
  const written = "arguments" in node && first.type !== "SpreadElement" ? node.arguments : [];

  if (written.length > 0 && isCompiledFunction(e, written[0])) {
    if (CALLS_BACK.has(name)) return directIf(withCallback("reads"));
    if (MAPS.has(name))
      return b.conditional(withCallback("creates"), file.call("born", direct), b.conditional(enter, direct, indirect));
  }
  noteClosure(e, written, args);
  if (READS.has(name) || globalName(e, member?.object ?? callee) !== undefined)
    return directIf(b.logical("&&", b.not(e.track), isCached("readOnly")));
  if (CHANGES.has(name) && first.type !== "SpreadElement")
    return directIf(file.call("enterChange", fn, slot, self, first, b.number(args.length)));
  const guess = directIf(isCached("compiled"));
  return e.suspendable ? b.sequence(b.assign(file.register("ame$"), e.via), guess) : guess;
}
