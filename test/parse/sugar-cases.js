// Programs whose output has to be that of TypeScript's own translation.

const RESOURCE = `const open = (name, fails) => ({ [Symbol.dispose]() { log("close", name); if (fails) throw name; } });
const later = (name) => ({ async [Symbol.asyncDispose]() { await 0; log("closed", name); } });`;
const TRACE = `const trace = (label) => (log("evaluate", label), (value, context) => {
  log("apply", label, context.kind, context.name, context.static, context.private, typeof value, Object.keys(context.access ?? {}).sort());
  context.addInitializer(function () { log("initialize", label, typeof this); });
});`;

export const SUGAR = {
  "literal enums": `enum A { X, Y = 5, Z, "a-b" = -1, W, Same = 5, F = 0.5 } enum S { P = "p", Q = "q" } enum Empty {}
    log(A, S, Empty, Object.keys(A), A[A.Z]);`,
  "computed enums": `const base = 4; enum F { A = 1 << 0, B = 1 << 1, AB = A | B, Next, L = "abc".length, C = F.B * base, T = \`t\` }
    enum G { G = 1, H = G + 1, I = ((H: number) => H)(7), J = F.AB } log(F, G);`,
  "merged and local enums": `enum E { A } enum E { B = 1, C = A + 5 } function f() { enum E { Z = 9 } return E; }
    switch (1) { case 1: enum K { V } log(K); } log(E, f());`,
  "const enums": `const enum C { A = 1, B = A * 2 } log(C.B);`,
  "parameter properties": `class A { z = 0; constructor(public a: number, private readonly b = a + 1, c?: number) { log(this.b, c); } }
    class B extends A { constructor(protected d: string, public override a: number) { log("first"); super(1); log(this.d); } }
    log(new A(1), new B("d", 7));`,
  namespaces: `namespace N { export const a = 1, { p, q: [r] } = { p: 2, q: [3] }; export let n = 0, unset; var hidden = 5;
      export function bump(by = 1) { n += by; n++; ({ n } = { n: n * 2 }); return { n, hidden }; }
      export function hides(n) { { let a = n; return a; } } export class C { n = n; } export type T = 1; }
    N.n = 10; log(N.bump(), N.hides(3), new N.C(), N, typeof hidden);`,
  "merged namespaces": `namespace A.B { export const x = 1; export enum E { P } } namespace A { export namespace B { export const y = x + 1; export enum E { Q = 1 } } export const z = B.y; }
    function f() { return f.extra; } namespace f { export const extra = 3; } class K { } namespace K { export const make = () => new K(); }
    enum Color { Red } namespace Color { export function parse() { return Color.Red; } }
    namespace Types { export interface I {} } import Deep = A.B; import I = Types.I; let i: I; namespace O { export import x = A.B.x; }
    log(A, f(), K.make(), Color.parse(), Deep.y, O);`,
  using: `${RESOURCE} function f() { before(); using a = open("a"), none = null, b = open("b"); function before() { log("hoisted"); } { using c = open("c"); } return log("result"); }
    f(); for (using r of [open(1), open(2), open(3)]) { log("turn"); continue; }
    outer: for (using r = open("head"); ; ) { for (;;) break outer; }
    function* g() { using r = open("generator"); yield 1; } const [first] = g(); class S { static { using r = open("static"); } } namespace N { using r = open("namespace"); export const a = 1; }`,
  "using and errors": `${RESOURCE} const attempt = (f) => { try { f(); } catch (e) { log(e?.name ?? e, e?.error, e?.suppressed?.error ?? e?.suppressed); } };
    attempt(() => { using a = open("a"); throw undefined; }); attempt(() => { using a = open("a", true); return 1; });
    attempt(() => { using a = open("a", true), b = open("b", true); throw "body"; });
    attempt(() => { using a = open("a"), b = {}; log("never"); }); attempt(() => { using a = 1; });
    attempt(() => { const r = open("fixed"); using a = r; r[Symbol.dispose] = null; });`,
  "await using": `${RESOURCE} async function f() { await using a = later("a"), b = open("b"), c = null; using d = open("d"); log("body"); }
    await f(); for (await using r of [later(1), later(2)]) log("turn"); for await (using r of [open(3)]) log("turn");`,
  "using at the top level": `${RESOURCE} const early = () => [late, new K()]; using a = open("a"); const late = 1, { x } = { x: 2 }; let only = 3; class K {}
    function f() { return [a === undefined, x]; } var v = 4; await using b = later("b"); log(early(), f(), only, v);`,
  "the order of decorators": `${TRACE} const key = (name) => (log("key", name), name);
    @trace("c1") @trace("c2") class A extends (log("base"), Object) { @trace("f") f = log("f"); @trace("m1") @trace("m2") [key("m")]() {} [key("plain")]() {}
      @trace("sf") static sf = log("sf"); @trace("g") get g() { return 1; } @trace("s") set g(v) {} @trace("a") accessor a = log("a");
      @trace("sm") static sm() {} @trace("pm") #pm() {} @trace("pf") #pf; @trace("spa") static accessor #spa; static { log("block"); } constructor() { super(); log("constructor"); } }
    log(Object.keys(new A()), Object.getOwnPropertyNames(A.prototype), A.name);`,
  "decorators that replace": `const twice = (f) => function (...args) { return 2 * f.call(this, ...args); }; const plus = (n) => () => (v) => v * 10 + n;
    const boxed = ({ get, set }) => ({ get() { return [get.call(this)]; }, set(v) { set.call(this, v + 1); }, init: (v) => v + 100 });
    class Base { m() { return 4; } } class A extends Base { @twice m() { return super.m(); } @twice #p() { return this.m() + 1; } @twice get #g() { return 3; } set #g(v) { log(v); }
      @plus(1) @plus(2) x = 0; @plus(3) static #y = 1; @boxed accessor z = 1; @boxed accessor #w = 2; @boxed static accessor s = 3;
      all() { this.#w = 5; this.#g = 6; return [this.m(), this.#p(), this.#g, this.x, A.#y, this.z, this.#w, A.s]; } }
    log(new A().all());`,
  "a replaced class": `const wrap = (Class, { name }) => class extends Class { static wrapped = name; };
    @wrap class A { static #count = 0; static self = this; static own = () => A; static next() { return ++A.#count + this.#count; } make() { return new A(); } }
    log(A.wrapped, A.self === A, A.own() === A, A.next(), new A().make() instanceof A);
    const B = @wrap class {}, o = { C: @wrap class {} }; namespace A { export const more = 1; } log(B.wrapped, o.C.wrapped, A.more);`,
  "a decorator's context": `const seen = []; const tools = { label: "tools", keep(_, context) { seen.push(context); context.metadata[context.name] = this.label; } };
    class A { @tools.keep #x = 1; @tools.keep y = 2; } class B extends A { @tools.keep m() {} } const a = new A();
    for (const { access } of seen.slice(0, 2)) { access.set(a, access.get(a) + 5); log(access.get(a), access.has(a), access.has({})); }
    log({ ...A[Symbol.metadata] }, B[Symbol.metadata].y, B[Symbol.metadata].m);
    for (const bad of [() => seen[0].addInitializer(() => {}), () => class { @(() => 1) m() {} }]) try { bad(); } catch (e) { log(e.name); }`,
  "a class for each evaluation": `const made = []; for (const n of [1, 2]) made.push(class { @(() => () => n) x; accessor ["k" + n] = n; });
    log(made.map((C) => [new C().x, new C().k1]));`,
  "names that the translation might use": `const _class = 1, _dispose = 2, _error = 3, _N = 4, object = 5, value = 6; ${RESOURCE}
    namespace N { export let a = _N; } { using r = open(_dispose); class A { @(() => {}) [object] = value + _class + _error; } log(new A(), N); }`,
};
