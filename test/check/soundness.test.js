// Each program here has a location on both sides, by a route that is easy to miss, and each has a twin that does not.
import { describe, expect, test } from "vitest";
import { modelOf } from "../../compiler/analyze/separation/builtins.ts";
import { separationOf } from "./support.js";

const STD = `import { afterCommit, changed, Channel, currentTask, race, region, scope, Semaphore, sleep, watch, withTimeout }
  from "ame-lang/std"; import { choose, later } from "ame-lang/model";`;
const verdictOf = (source, files) => separationOf(STD + source, files).separated;

/** `X` is the shared thing in one program, and a private one in its twin. */
function twins(setup, [shared, other], routes) {
  test.each(routes)("%s", (route) => {
    const program = (name) => `${setup} ${route.replace(/\bX\b/g, name)}`;
    expect(verdictOf(program(shared))).not.toBe(true);
    expect(separationOf(STD + program(other))).toEqual({ separated: true });
  });
}

const unprotected = (steps) => steps.map((step) => `unprotected { ${step}; }`);

describe("a built-in reads or changes an array", () => {
  twins(
    "const a = [0], b = [0]; async { a[0] = 1; a[0] = 0; }",
    ["a", "b"],
    unprotected([
      "new Error(X)",
      "new AggregateError(X)",
      "new (class extends Error {})(X)",
      "String(Object.assign(new Error(), { message: X }))",
      '"0".includes(X)',
      '"".concat([X])',
      '"".padEnd(3, X)',
      "(1).toFixed(X)",
      "/0/.test(X)",
      "new RegExp(X)",
      "JSON.parse(X)",
      "JSON.stringify({}, X)",
      "[1, 2].join(X)",
      "[1, 2].slice(X)",
      "[X, 1].sort()",
      "[1, 2].sort(() => X)",
      "[].length = X",
      "new Int8Array(1)[0] = X",
      "new Int8Array([X])",
      "new Date().setTime(X)",
      "new URL(X)",
      "new TextEncoder().encode(X)",
      "Object.hasOwn({}, X)",
      "Reflect.get({}, X)",
      "Object.fromEntries([[X, 1]])",
      "Object.groupBy([1], () => X)",
      "Math.max.apply(null, X)",
      "Math.max.call(null, X)",
      "[X].map(Number)",
      "[X].forEach(Object.keys)",
      "Array.prototype.push.call(X, 1)",
      "Array.prototype.push.apply(X, [1])",
      "Reflect.apply([].pop, X, [])",
      "[].pop.bind(X)()",
      "Function.prototype.call.call([].pop, X)",
      "[1].forEach([].push, X)",
      'const name = "push"; X[name](1)',
      'X["pu" + process.argv[2]](1)',
      "const { concat } = String.prototype; concat.call(X)",
      "Object.create(X).join()",
      "new Uint8Array(X.length)",
      "X < null",
      "Promise.all(X)",
      "choose(X)",
      "const o = {}; o[X] = 1",
    ]),
  );
});

describe("an object comes back by a way round", () => {
  twins(
    "const o = { n: 0 }, p = { n: 0 }; async { o.n++; }",
    ["o", "p"],
    [
      ...unprotected([
        "new Object(X).n = 1",
        'Object.getOwnPropertyDescriptor({ it: X }, "it").value.n++',
        'Object.defineProperty({}, "it", { get: () => X }).it.n++',
        'const box = {}; box.__defineGetter__("it", () => X); box.it.n++',
        "Object.setPrototypeOf({}, X).n",
        "Object.values({ constructor: X })[0].n++",
        'JSON.stringify([Object.create(X)], ["n"])',
        "[{ toLocaleString: () => X.n }].toLocaleString()",
        "`${Object.assign([], { join: () => X.n })}`",
        "const list = []; list[process.argv[2]] = X; list.n",
        'Object.create(X)[{ toString: () => "__proto__" }].n++',
        'const key = "__proto__", child = {}; child[key] = X; child.n',
        'const key = "__proto__"; Object.create(X)[key].n++',
        'const key = "prototype"; function F() {} F[key] = X; new F().n',
        'const key = "constructor"; class C { static it = X; } new C()[key].it.n++',
        "class C { static it = X; } new C()[process.argv[2]].it.n++",
        'const key = "__proto__"; Object.values({ [key]: X })[0].n++',
        'const box = { "#a": X }; Object.values(box)[0].n++',
        "class C { static it = X; constructor() { new.target.it.n++; } } new C()",
        "class C { static it = X; m() { return C.it; } } const D = C; C = null; new D().m().n++",
        "(function f(first) { return first ? f() : X; })(1).n++",
        "(function (it, get = () => it) { var it; return it; })(X).n++",
        "const { it } = { __proto__: { get it() { return this.held; } }, held: X }; it.n++",
        "class A { set it(v) { v.n++; } } class B extends A { m() { super.it = X; } } new B().m()",
        "[].push.call({ length: 0, set 0(v) { v.n++; } }, X)",
        "[].concat.call(X)[0].n++",
        "Array.from([X], undefined)[0].n++",
        "[X].reduce((a, b) => b, 0).n++",
        "new Error('', { cause: X }).cause.n++",
        "new WeakRef(X).deref().n++",
        'JSON.parse("[1, 2]", function (key, it) { this[1] = X; it.n; })',
        "try { AbortSignal.abort(X).throwIfAborted(); } catch (it) { it.n; }",
        "Error.captureStackTrace({ get message() { return X.n; } })",
        "Object.prototype.it = X; ({}).it.n++",
        "Math.it = X; Math.it.n++",
        "(await Promise.resolve(X).then(null)).n++",
        "const none = undefined; (await Promise.resolve(X).then(none)).n++",
        "const { promise, resolve } = Promise.withResolvers(); resolve(X); (await promise).n++",
        "(await later(X)).n++",
        "function* g() { yield* { [Symbol.iterator]: () => ({ next(v) { v?.n; return {}; } }) }; } const it = g(); it.next(); it.next(X)",
        "const key = Symbol.iterator; [...{ [key]: () => [X].values() }][0].n++",
        "JSON.stringify({ toJSON: () => ({ it: X }) }, (k, v) => v)",
        "X instanceof { [Symbol.hasInstance]: (it) => it.n }",
        "console.log({ [Symbol.for('nodejs.util.inspect.custom')]: () => X.n })",
        "console.log(Object.assign(() => {}, { it: X }))",
        "`${Object.assign(() => {}, { toString: () => X.n })}`",
        "`${{ get [Symbol.toStringTag]() { return X.n; } }}`",
      ]),
      "const thenable = { then() { X.n++; } }; Promise.resolve(thenable);",
      "async function f() { return { then() { X.n++; } }; } f();",
      "new Promise((resolve) => resolve({ then() { X.n++; } }));",
      "async { return { then() { X.n++; } }; };",
      "let task; async { task = currentTask(); return X; } yield; const it = task.value; unprotected { it.n++; }",
      "const task = async {}; task.cancel(X); const { reason } = task.signal; unprotected { reason.n++; }",
      "const it = scope(() => X); unprotected { it.n++; }",
      "const it = race(() => 1, async () => X); unprotected { it.n++; }",
      "const it = withTimeout(1, () => X); unprotected { it.n++; }",
      "const it = new Semaphore().use(() => X); unprotected { it.n++; }",
      "unprotected { new Semaphore().use(() => X.n++); }",
      "const it = changed(() => X); unprotected { it.n; }",
      "watch(() => 1, () => X.n++);",
      "Promise.resolve()[`then`](() => X.n++);",
      "(async { throw { it: X }; }).then(null, ({ it }) => it.n++);",
    ],
  );
});

test.each([
  // lastIndex
  'const re = /a/y; async { "aa".replace(re, ""); } unprotected { re.lastIndex; }',
  'const re = /a/g; async { "aa".match(re); } unprotected { re.test("a"); }',
  'const re = /a/g; async { re.exec("a"); } unprotected { [..."aa".matchAll(re)]; }',
  'const re = /a/y; async { re.test("a"); } unprotected { RegExp(re).test("a"); }',
  "const re = /a/; async { re.mark = 1; } unprotected { re.mark; }",
  'async { /a/.test("a"); } unprotected { RegExp.lastMatch; }',
  // Initial values
  "let u = 0; async { unprotected { d; } } yield; var d = u;",
  "let u = 0; async { unprotected { d; } } yield; const d = u;",
  "function read() { unprotected { d; } } function pause() { yield; } async read(); pause(); const d = 1;",
  "function f() { async { unprotected { d; } } sleep(1); var d = 1; } f();",
  "for (const i of [1, 2]) { yield; async { unprotected { d; } } } var d = 1;",
  "unprotected { async { d; d; } var d = 1; }",
  "function* g() { async { unprotected { d; } } yield 1; var d = 1; } const it = g(); it.next(); yield; it.next();",
  "async { unprotected { C; } } yield; class C {}",
  "class C { constructor() { async { this.n; this.n; } this.n = 1; } } unprotected { new C(); }",
  "class A { constructor() { async { this.n; } } } class B extends A { n = 1; } unprotected { new B(); }",
  "const o = { n: 0 }; class A { constructor() { return o; } } class B extends A { n = 1; } new B(); unprotected { o.n; }",
  "const a = new Int8Array(1); async { new Int8Array(a.buffer).fill(1); } unprotected { a[0]; }",
  "class C { constructor() { this.m(); } m() {} } async { C.prototype.m = () => {}; } unprotected { new C(); }",
  "class C { static { this.n = 1; } } unprotected { C.n; }",
  // Regions
  "const o = { n: 0 }; async { unprotected { o.n; } } yield; region().add(o);",
  "const o = { n: 0 }; async { o.n++; } async { unprotected { o.n; } } yield; region().add(o);",
  "const make = () => ({ n: 0 }), all = [1, 2].map(make); region().add(all[0]); async { all[1].n++; } unprotected { all[1].n; }",
  "function make(joins) { const o = { n: 0 }; if (joins) region().add(o); return o; } const o = make(false); async { o.n++; } unprotected { o.n; }",
  "const r = process.argv[2] ? region() : new Set(), o = { n: 0 }; r.add(o); async { o.n++; } unprotected { o.n; }",
  "const o = { n: 0 }; async { o.n++; } async { unprotected { o.n; } } null.fail; region().add(o);",
  "unprotected { const o = { n: 0 }; async { o.n++; } region().add(o); o.n; }",
  "const { inner } = region().add(JSON.parse('')); async { inner.n++; } unprotected { inner.n; }",
  "const a = region().add(new Int8Array(1)), b = new Int8Array(a.buffer); async { a[0]++; } unprotected { b[0]; }",
  "class C { n = 0; constructor() { async { this.n++; } } } unprotected { region().add(new C()).n; }",
  "const o = { n: 0 }; function never() { region().add(o); } async { o.n++; } unprotected { o.n; }",
  // Keys
  "const key = process.argv[2], a = {}, b = {}; async { a[key].n = 1; } unprotected { b.n; }",
  'const key = "__proto__", a = {}, b = {}; async { a[key].n = 1; } unprotected { b[key].n; }',
  "const a = []; async { a[0] = 1; } unprotected { a[1] = 1; }",
  "const o = {}; async { o.a = o.c = 1; } unprotected { o.b = 1; }",
  "const o = { a: 0 }; async { delete o.a; } unprotected { o.b = 1; }",
  // Hidden uses
  "const o = {}; async { Object.setPrototypeOf(o, null); } unprotected { `${o}`; }",
  "const o = {}; async { o.toString = () => 'a'; } unprotected { `${o}`; }",
  "const o = { n: 0 }; async { Object.freeze(o); } unprotected { o.n = 1; }",
  "const p = Promise.resolve(); async { p.n = 1; } unprotected { p.n; }",
  "const t = async { null.fail; }; async { try { t.join(); } catch (e) { e.n = 1; } } t.then(null, (e) => e.n);",
  "let x = 0; x++; const a = []; a.constructor = { [Symbol.species]: function () { x++; } }; unprotected { a.map(String); }",
  "let x = 0; x++; unprotected { 'a'.split({ [Symbol.split]: () => x++ }); }",
  "let x = 0; x++; const re = /a/; re.exec = () => (x++, null); unprotected { re.test('a'); }",
  "const o = { n: 0 }; o.n++; globalThis.parseInt = (it) => it.n++; unprotected { parseInt(o); }",
  "let x = 0; x++; function C() { x++; } unprotected { Array.of.call(C); }",
  'const v = new DataView(new ArrayBuffer(1)); async { v["setInt" + 8](0, 1); } unprotected { v.getInt8(0); }',
  // The host and libraries
  'let x = 0; x++; new Response("").text().then(() => x++);',
  "const b = Buffer.alloc(1); async { b.writeUInt8(1); } unprotected { b[0]; }",
  'const u = new URL("a:b"); async { u.searchParams.append("a", "b"); } unprotected { u.href; }',
  "const d = new TextDecoder(); async { d.decode(); } unprotected { d.decode(); }",
  "const b = new Uint8Array(1); async { crypto.getRandomValues(b); } unprotected { b[0]; }",
  'import fs from "node:fs"; const b = fs.readFileSync("a"); async { b.fill(1); } unprotected { `${b}`; }',
  'import fs from "node:fs"; const b = new Uint8Array(1); async { fs.readSync(0, b); } unprotected { b[0]; }',
  'import fs from "node:fs"; let x = 0; x++; fs.createReadStream("a").forEach(() => x++);',
  "let x = 0; x++; unprotected { process.env.A = { toString: () => x++ }; }",
  "async { process.argv.pop(); } unprotected { process.argv.length; }",
  'import { make } from "library"; const o = make(); async { o.bump(); } unprotected { o.bump(); }',
  'import { state, bump } from "library"; async { state.n; } unprotected { bump(); }',
  'import { keep, bump } from "library"; const o = { n: 0 }; keep(o); async { bump(); } unprotected { o.n; }',
  'import assert from "node:assert"; const o = { n: 0 }; o.n++; let it; try { assert.ifError(o); } catch (e) { it = e.actual; } const got = it; unprotected { got.n; }',
])("is not proved: %s", (source) => {
  expect(verdictOf(source)).not.toBe(true);
});

test("an import cycle can start a task before an initial value", () => {
  const files = {
    "main.ame": 'import "./early.ame"; export var d = 1;',
    "early.ame": 'import { d } from "./main.ame"; async { unprotected { d; } }',
  };
  expect(separationOf(files["main.ame"], files)).toMatchObject({
    separated: "unknown",
    reason: expect.stringMatching(/initial value/),
  });
});

test.each([
  "async { unprotected { d; } } const d = 1;",
  "function read() { unprotected { d; } } yield; const d = 1; async read();",
  "const read = () => { unprotected { d; } }; yield; const d = 1; async read();",
  "const id = setInterval(() => clearInterval(id));",
  "class C { static one = new C(); n = 0; constructor() { this.m = this.n; } } unprotected { C.one.m; }",
  "class C { constructor() { this.n = 1; async { this.n++; } } } unprotected { new C(); }",
  "class C { constructor(n) { this.n = n; } copy() { return new this.constructor(this.n); } } new C(1).copy().n++; unprotected { new C(2).n++; }",
  "const r = region(), o = { n: 0 }; o.n = 1; r.add(o); async { o.n++; } unprotected { r.unprotect(); o.n++; }",
  "const o = { n: 0 }, r = region(); async { o.n++; } r.add(o); unprotected { r.unprotect(); o.n++; }",
  "const r = region(), a = { n: 0 }, b = { a }; for (const it of [a, b]) r.add(it); async { b.a.n++; } unprotected { r.unprotect(); b.a.n++; }",
  "const r = region(), make = () => ({ n: 0 }), o = r.add(make()); async { o.n++; } unprotected { r.unprotect(); o.n++; }",
  "const r = region(); class C { constructor() { this.n = 0; } } const o = r.add(new C()); async { o.n++; } unprotected { r.unprotect(); o.n++; }",
  "const r = region(); class C { n = 0; constructor() { r.add(this); } } const o = new C(); async { o.n++; } unprotected { r.unprotect(); o.n++; }",
  "const r = region(), m = r.add(new Map()); async { m.set(1, 2); } unprotected { r.unprotect(); m.get(1); }",
  "const counts = {}; for (const word of process.argv[2].split(' ')) counts[word] = (counts[word] ?? 0) + 1; const text = JSON.stringify(counts); unprotected { console.log(text); }",
  "const groups = {}; for (const word of process.argv) (groups[word] ??= []).push({ word }); unprotected { console.log(1); }",
  "const o = { a: { n: 0 } }; for (const key in o) o[key].n++; const p = { n: 0 }; unprotected { p.n++; }",
  "class C { a = 0; constructor() { this.b = 0; } } const o = new C(); async { o.a++; } unprotected { o.b++; }",
  "const a = [0, 0]; async { a[0]++; } unprotected { a[1]++; }",
  "const config = Object.freeze({ n: 1 }); config.n; unprotected { config.n; }",
  "const re = /a/; re.test('a'); unprotected { re.test('a'); 'a'.replace(re, ''); }",
  "const list = [], item = []; async { item.push(1); } unprotected { list.includes(item); }",
  "function* g() { let n = 0; for (;;) yield n++; } const it = g(); unprotected { it.next(); }",
  "let x = 0; x++; unprotected { scope(() => x++); race(() => x++); withTimeout(1, () => x++); changed(() => x); }",
  "let x = 0; x++; const stop = watch(() => x, (value) => console.log(value)); unprotected { stop(); }",
  'import fs from "node:fs"; let total = 0; fs.readFileSync("a", "utf8").split("\\n").forEach((line) => (total += line.length)); unprotected { fs.writeFileSync("b", "c"); }',
  'import { createServer } from "node:http"; let n = 0; createServer(async (request, response) => { const { pathname } = new URL(request.url, "a:b"); if (pathname.startsWith("/a")) n++; unprotected { response.writeHead(200).end(pathname); } }).listen(0);',
  'import { pure } from "ame-lang/std"; import { f } from "library"; pure(f); f(1); unprotected { f(2); }',
  'import { each } from "library"; let x = 0; unprotected { each(() => x++); }',
  "let total = 0; const text = await (await fetch('a:b')).text(); total += text.length; unprotected { console.log(text); }",
])("is proved: %s", (source) => {
  expect(separationOf(STD + source)).toEqual({ separated: true });
});

test.each([
  ["class Bag extends Map {} const list = [1]; for (let i = 0; i < 1; i++) new Bag().set(i, list[i]);", true],
  ["class Bag extends Map {} const o = {}; for (const key of process.argv) new Bag().set(key, o[key]);", true],
  ['let x = 0; x++; Promise.resolve()["th" + "en"](() => x++);', "unknown"],
  ["let x = 0; x++; const all = new AsyncDisposableStack(); all.defer(() => x++); all.disposeAsync();", false],
  ['let x = 0; x++; await { ["th" + "en"]() { x++; } };', false],
  ['let x = 0; x++; (() => {}).constructor("f", "setTimeout(f)")(() => x++);', "unknown"],
])("with no unprotected code in its text, %s is %s", (source, expected) => {
  expect(separationOf(source).separated).toBe(expected);
});

test("every function of the dialect's own libraries has a model", async () => {
  const names = [];
  const libraries = {
    std: await import("../../dist/runtime/std/index.js"),
    model: await import("../../dist/runtime/model/index.js"),
  };
  for (const [source, exports] of Object.entries(libraries)) {
    names.push(...Object.keys(exports).map((name) => `ame-lang/${source}:${name}`));
    for (const name of ["Channel", "Semaphore"].filter((it) => it in exports)) {
      const members = Object.entries(Object.getOwnPropertyDescriptors(exports[name].prototype));
      names.push(
        ...members.filter(([key, { value }]) => value && key !== "constructor").map(([key]) => `${name}#${key}`),
      );
    }
  }
  expect(names.length).toBeGreaterThan(15);
  expect(names.filter((name) => !modelOf(name))).toEqual([]);
});
