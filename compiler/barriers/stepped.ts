// Stepped code can be switched out before every access, and reports each one. The weak modes and `--seed` need that.
import { CALL_SLOTS } from "../../runtime/base/contract.js";
import type { Barriers } from "../transform/barriers.js";
import * as b from "../transform/build.js";
import { directCall, forwarded, listOf, numbers, placeOfCallee } from "../transform/calls.js";
import type { Emitter } from "../transform/emitter.js";
import {
  access,
  propertyOf,
  readProperty,
  receiverOf,
  staticMember,
  textOf,
  type Member,
} from "../transform/properties.js";

const nothing = (): undefined => {};
const none = (): b.Stmt[] => [];

/** Both have to follow their step at once. */
function tracked(e: Emitter, barrier: b.Expr, value: b.Expr): b.Expr {
  return e.pin(b.sequence(barrier, value));
}

export const stepped: Barriers = {
  entries: ({ options: { mode } }) => ({ runtime: mode === "strong" ? "stepped-strong" : mode, std: "std" }),
  preloads: () => [],
  switchesAnywhere: true,
  needsExactFrames: false,

  step: (e, target, node) => e.pointStatement(e.file.call("step", target, e.via, e.file.site(node))),

  using(e, value, node) {
    this.step(e, (value = e.pin(value)), node);
    return value;
  },

  tracked,
  settled: (e, value) => e.pin(value),
  readMember: (e, node) => readProperty(e, propertyOf(e, node)),

  /** `o.k` → `$.step(o); $t = ($.read(o, "k"), o.k)` */
  readProperty(e, property) {
    const { key, node } = property;
    const receiver = receiverOf(property);
    this.step(e, receiver, node);
    if (typeof key === "string") return tracked(e, e.file.call("read", receiver, b.string(key)), access(property, key));
    return e.pin(access(property, e.file.call("readKey", receiver, key as b.Expr)));
  },

  readImport(e, text, read, node) {
    const { file } = e;
    let holder = file.imports.get(text);
    if (holder === undefined) {
      file.imports.set(text, (holder = file.fresh("import")));
      file.prelude.push(b.declare("var", [holder, b.pure(b.construct(file.runtime("Import"), [b.arrow([], read)]))]));
    }
    e.pointStatement(file.call("stepImport", holder, e.via, file.site(node)));
    return tracked(e, file.call("readImport", holder), read);
  },

  reporting: (_, __, value, barrier) => barrier(value),

  write(e, { object, key }, value) {
    if (typeof key !== "string") return e.file.call("write", object as b.Expr, key as b.Expr, value);
    e.discard(e.file.call("write", object as b.Expr, b.string(key), ...(key === "length" ? [value] : [])));
    return key;
  },

  writeField: (e, { object }, field, old) => e.discard(e.file.call("writeField", object as b.Expr, field, old)),

  standardCall(e, node, name) {
    // The explorer controls Math.random.
    if (!name.startsWith("Math.") || name === "Math.random") return undefined;
    return b.call(staticMember(e, node.callee as Member)!, numbers(e, node.arguments));
  },

  standardNew: nothing,
  method: nothing,

  /** `o.m(a)` → `($r.ame$ = $via, $.enter($f, slot, o)) ? $f.call(o, a) : $.call($f, o, [a], $via, site, slot, "o.m")` */
  call(e, call) {
    const { file } = e;
    const { node, callee, fn, self, args } = call;
    const text = textOf(callee);
    const slot = file.slot(text, CALL_SLOTS);
    const { target = fn, entered = fn, receiver = self, direct = directCall(call) } = forwarded(e, call) ?? {};
    const enter = b.sequence(b.assign(file.register("ame$"), e.via), file.call("enter", entered, slot, receiver));
    const indirect = file.call("call", fn, self, listOf(args), e.via, file.site(node), slot, b.string(text));
    const where = placeOfCallee(callee);
    return e.point(b.conditional(enter, b.at(direct, where), b.at(indirect, where)), target);
  },

  passing: nothing,
  beforeStatement: nothing,
  beforeTurn: (e) => e.pointStatement(e.file.call("poll", e.via)),
  beforeCondition: (e) => e.discard(e.file.call("condition")),
  afterCondition: (e) => e.discard(e.file.call("satisfied")),
  exposeFunction: none,
  exposeClass: none,
  exposeModule: none,
};
