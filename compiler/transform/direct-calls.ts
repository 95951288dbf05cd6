// The test of whether a callee that the compiler cannot see may be called directly. `$.enter` decides that for any
// callee. The commonest answer is written out before it, because V8 inlines only so much into one function.
import type * as t from "@babel/types";
import * as b from "./build.js";
import type { Emitter } from "./emitter.js";
import { isMember } from "./properties.js";
import { globalName } from "./variables.js";

// A name is only a guess at the callee, and a wrong guess costs one comparison.
const READS = new Set(
  `at charAt charCodeAt codePointAt endsWith get has hasOwnProperty includes indexOf lastIndexOf slice startsWith
  substr substring toLowerCase toString toUpperCase trim`.split(/\s+/),
);
const CHANGES = new Set(["push", "pop", "set", "add", "delete", "test"]);

interface DynamicCall {
  /** As it was written. */
  callee: t.Node;
  fn: b.Expr;
  self: b.Expr;
  args: b.Argument[];
  slot: b.Expr;
}

export function mayCallDirectly(e: Emitter, { callee, fn, self, args, slot }: DynamicCall): b.Expr {
  const { file } = e;
  const enter = file.call("enter", fn, slot, e.via);
  if (file.stepped) return enter;
  const member = isMember(callee) ? callee : null;
  const name = member?.property.type === "Identifier" && !member.computed ? member.property.name : "";
  const isCached = (cache: string): b.Expr => b.binary("===", b.member(file.runtime(cache), slot), fn);
  if (READS.has(name) || globalName(e, member?.object ?? callee) !== undefined)
    return b.logical("||", b.logical("&&", b.not(e.track), isCached("readOnly")), enter);
  const [first = b.UNDEFINED] = args;
  if (CHANGES.has(name) && first.type !== "SpreadElement")
    return b.logical("||", file.call("enterChange", fn, slot, self, first, b.number(args.length)), enter);
  const test = b.logical("||", isCached("compiled"), enter);
  return e.suspendable ? b.sequence(b.assign(file.register("ame$"), e.via), test) : test;
}
