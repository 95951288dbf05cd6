// Plain JavaScript that is easy to miscompile. `wait(v)` gives v after a yield and a retry, and `retry(v)` after a retry.
export const CASES = {
  "a compound assignment reads its target before the right side waits": `
    let local = 1, shared = 1; const o = { p: 1 }, list = [1];
    const bump = () => { shared = o.p = list[0] = 100; return wait(5); };
    local += (local = 50, wait(5)); shared += bump(); log(local, shared);
    o.p = 1; o.p += bump(); log(o.p); list[0] = 1; list[0] += bump(); log(list);`,
  "a return goes through finally blocks that wait": `
    function f(n) { try { try { return wait(n); } finally { n++; log(wait("inner")); } } finally { if (wait(n) > 5) return "late"; } }
    function g() { for (const x of [1, 2]) try { return x; } finally { if (wait(x) === 1) continue; } }
    log(f(1), f(9), g());`,
  "labelled blocks and loops are left from inside a wait": `
    a: { b: { log(wait(1)); if (wait(true)) break a; } log("skipped"); }
    c: d: for (let i = 0; i < 3; i++) { switch (wait(i)) { case 0: continue c; case 1: break; default: break d; } log(i); }`,
  "closures in the head of a for loop see their own turn": `
    const fs = [];
    for (let i = 0, first = () => i; fs.push(() => i), wait(i) < 2; fs.push(() => i), i++) fs.push(first);
    for (let i = 0; i < 4; i++) { fs.push(() => i); wait(); i++; }
    log(fs.map((f) => f()));`,
  "a catch parameter is captured and assigned": `
    const fs = [];
    for (const n of [1, 2]) try { throw n; } catch (e) { fs.push(() => e++); wait(); e *= 10; }
    try { throw { a: 1 }; } catch ({ a, b = wait(a + 1) }) { fs.push(() => a + b); }
    function f() { try { throw 1; } catch (e) { var e = wait(2); log(e); } return e; }
    log(fs.map((f) => f()), fs[0](), f());`,
  "super works on both sides of a wait": `
    class A { m(x) { return wait(x) + this.n; } get g() { return this.n; } static s() { return wait("s"); } }
    class B extends A { n = 1; m(x) { super.k = wait(2); return super.m(wait(x)) + (() => super.g + wait(1))() + this.k; } static s() { return super.s() + this.name; } }
    const o = { __proto__: { m: () => wait(7) }, m() { wait(); return super.m(); } };
    log(new B().m(3), B.s(), o.m());`,
  "arguments survives a wait": `
    function f(a) { wait(); a = 9; return [arguments.length, (() => wait(arguments[1]))(), arguments[0]]; }
    function* g() { yield wait(arguments[0]); yield arguments.length; }
    log(f(1, 2)); for (const x of g(4, 5, 6)) log(x);`,
  "anonymous functions and classes get the names that JavaScript gives": `
    let f = () => {}; const keep = () => f; f ||= 0;
    function h({ a = function () {}, c = class { static name() {} } }) { return () => [a.name, typeof c.name, (a = c)]; }
    const key = Symbol("k"), o = { [key]: class { #p; }, plain: (0, () => {}) };
    class K { [key] = () => wait(); w = class { #p; }; static #s = () => {}; static s = K.#s.name; }
    log(keep().name, h({})().slice(0, 2), o[key].name, o.plain.name, new K()[key].name, new K().w.name, K.s);`,
  "an async generator takes patterns and defaults": `
    async function* g({ a }, [b] = [a + 1], ...rest) { yield wait(a) + b + rest.length; }
    for await (const x of g({ a: 1 }, undefined, 0)) log(x); log(g.length);`,
  "the value given to return() reaches an async generator's finally in order": `
    async function* g() { try { yield 1; } finally { log("closing"); await 0; yield 2; } }
    const it = g(); log(await it.next(), await it.return(5), await it.next(), await it.next());`,
  "generator functions have the engine's prototypes": `
    function* g() {}
    const o = { p: function* () {} }, e = function* () {}, local = () => { function* inner() {} return inner; };
    class C { f = function* () {}; }
    for (const f of [g, o.p, e, local(), new C().f])
      log(f.name, f.constructor.name, String(f()), String(f.prototype), Object.getOwnPropertyNames(f.prototype));
    log(Object.getPrototypeOf(Object.getPrototypeOf(g.prototype)).isPrototypeOf([].keys()));
    log(Object.getPrototypeOf(g).prototype.return.call(g(), 1));
    try { new g(); } catch (e) { log(e.message); }`,
  "a parameter's default does not see the body's variables": `
    function f(x, get = () => x) { var x; log(x); x = 2; wait(); return [x, get()]; }
    log(f(1));`,
  "a variable is in its dead zone again on each turn": `
    for (let i = 0; i < 2; i++) { try { log(wait(x)); } catch (e) { log(e.name); } let x = i; let y; log(y); y = wait(1); }
    switch (wait(1)) { case 0: let z = 1; case 1: try { z = 2; } catch (e) { log(e.name); } }`,
  "declared functions can name each other across a wait": `
    function f() { log(even(4)); wait(); const base = 0; log(late());
      function even(n) { return n ? odd(n - 1) : true; } function odd(n) { return n ? even(n - 1) : false; } function late() { return base; }
      function twice() { return 1; } function uses() { return other(); } function twice() { return uses(); } function other() { return 2; } return twice(); }
    log(f());`,
  "a write runs no getter": `
    const o = { get p() { log("get"); return 1; }, set p(v) { log("set"); } }, list = [];
    Object.defineProperty(list, 0, { get: () => log("get 0"), set() {} });
    o.p = 1; list[0] = 1; Object.create(o).p = 2; retry();`,
  "a key is converted once, after the operands": `
    const key = { toString: () => (log("key"), "k") }, o = {};
    o[key] = log("value"); log(o[key], key in o, delete o[key], { [key]: wait(1) });`,
  "optional chains keep their receiver and skip their operands": `
    const o = { n: 1, m() { return wait(this.n); } }, none = null;
    log(o?.m(), (o?.m)(), o.x?.(log("no")), none?.[log("no")].y.z(), delete none?.a, o?.["m"]?.());`,
  "a template's strings are the same object each time": `
    const seen = [], tag = (strings) => seen.push(strings);
    for (const i of [0, 1]) tag\`a\${wait(i)}\\u{\`;
    log(seen[0] === seen[1], seen[0], seen[0].raw);`,
  "a function with its own call property is still called": `
    function f() { return wait(this.n); } const o = { n: 1, f };
    f.call = () => "wrong"; log(o.f());
    function g() { return wait(2); } Object.setPrototypeOf(g, null); log({ g }.g());`,
  "generated names do not clash with the program's": `
    const $ = 1, $r = 2, $t0 = 3, $$ = 4, x$1 = 5, globalThis = 6; $1: for (const x of [7]) { (() => x)(); wait(); log($, $r, $t0, $$, x$1, x, globalThis, typeof missing); break $1; }`,
  "private names that look like generated ones work": `
    class A { #_ = 1; #℘ = 2; #t = 3; sum() { return ++this.#_ + wait(this.#℘) + this.#t++; } static has = (o) => #t in o; }
    log(new A().sum(), A.has(new A()), A.has({}));`,
  "a sparse array is cut short quickly": `
    const list = [0]; list[4e9] = 1; wait(); log(list[4e9]); list.length = 1; retry(); log(list);`,
  "a program may replace the iteration of arrays": `
    const { values } = Array.prototype;
    Array.prototype[Symbol.iterator] = function* () { for (let i = 0; i < this.length && i < 5; i++) yield this[i]; };
    const [, , , , , sixth] = [1, 2, 3, 4, 5, 6], text = "a".padEnd(2, "b");
    delete Array.prototype[Symbol.iterator];
    try { [] = await [1]; } catch (e) { Array.prototype[Symbol.iterator] = values; log(e.name); }
    Array.prototype[Symbol.iterator] = values;
    log(sixth, text);`,
  "shortening or reversing an array runs its accessors no more often": `
    const make = () => Object.defineProperty([1, 2, 3], 2, { get: () => (log("get"), 3), set() {}, enumerable: true, configurable: true });
    const a = make(), b = make(); wait(); log(a[2]); a.length = 1; b.reverse(); retry(); log(a, b[0]);`,
  "a typed array that hides its offset rolls back": `
    class Odd extends Uint8Array { get byteOffset() { return 2; } get byteLength() { return 0; } }
    const bytes = new Odd(4); wait(); log(bytes.join()); bytes.fill(bytes[0] + 1); retry(); log(bytes.join());`,
  "this is an error before super()": `
    class A {} class B extends A { constructor() { try { this; log("no"); } catch (e) { log(e.name); } super(); } }
    new B();`,
  "a variable written by a callback and then by a fragment rolls back": `
    let n = 0, cell;
    await new Promise((resolve) => setTimeout(() => { n = 1; let own = 1; cell = () => ++own; resolve(); }));
    n++; log(cell()); retry(); log(n);`,
  "a constructor that returns another object does not make it new": `
    const old = { n: 0 }; class A { constructor() { return old; } } class B extends A { field = 1; constructor() { super(); this.n++; } }
    wait(); const b = new B(); b.n++; retry(); log(old);`,
};
