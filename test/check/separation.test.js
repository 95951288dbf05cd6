import { describe, expect, test } from "vitest";
import { separationOf } from "./support.js";

const STD = 'import { Channel, afterCommit, region, run } from "ame-lang/std";';

describe("an object is followed from a fragment into unprotected code", () => {
  // Each gives `alias`, which is `o` on its way back or another object on the same route.
  const routes = [
    "const alias = X;",
    "const alias = { inner: { X } }.inner.X;",
    "const { a: [alias] } = { a: [X] };",
    "const { ...rest } = { ...{ key: X } }; const alias = rest.key;",
    "const table = {}; table[name] = X; const alias = table.key;",
    "const alias = ((a, b = a) => b)(X);",
    "const alias = (function () { return arguments[1]; })(1, X);",
    "const alias = ((...all) => all.at(-1))(...[1, X]);",
    "const alias = (function () { return this; }).call(X);",
    "const alias = ((a) => a).bind(null, X)();",
    "const alias = Reflect.apply((a) => a, null, [X]);",
    "const keep = (v) => () => v; const alias = keep(X)();",
    "const list = []; list.push(X); const alias = list.pop();",
    "const list = [1, X]; list.reverse(); const alias = list[0];",
    "const alias = [X].filter(() => true).map((it) => [it]).flat().concat([]).find(() => true);",
    "const alias = [1].reduce((a) => a, X);",
    "const alias = Array.from({ length: 1 }, () => X)[0];",
    'const alias = new Map([["k", X]]).get("k");',
    "const map = new Map(); map.set(X, 1); const [[alias]] = map;",
    "const alias = new Set([X]).values().next().value;",
    "let found; new Set([X]).forEach((it) => (found = it)); const alias = found;",
    "const alias = Object.values(Object.fromEntries(Object.entries(Object.assign({}, { X }))))[0];",
    "const alias = Object.create({ X }).X;",
    "class Box { #v; constructor(v) { this.#v = v; } get v() { return this.#v; } } const alias = new Box(X).v;",
    "class A { constructor(v) { this.v = v; } get() { return this.v; } } class B extends A { get() { return super.get(); } } const alias = new B(X).get();",
    "class A { static held = X; field = A.held; } const alias = new A().field;",
    "function Box(v) { this.v = v; } Box.prototype = { get() { return this.v; } }; const alias = new Box(X).get();",
    "const box = { set v(it) { this.kept = it; } }; box.v = X; const alias = box.kept;",
    "function* g() { yield* [X]; } const [alias] = g();",
    "function* g() { const got = yield; yield got; } const it = g(); it.next(); const alias = it.next(X).value;",
    "const [alias] = { [Symbol.iterator]: () => ({ next: () => ({ value: X }) }) };",
    "let caught; try { throw X; } catch (error) { caught = error; } const alias = caught;",
    "const alias = (async { return X; }).join();",
    "const same = (a) => a, task = async same(X); yield; const alias = task.value;",
    "const alias = await new Promise((resolve) => resolve(X));",
    "const [alias] = await Promise.all([(async () => X)()]);",
    "const alias = ((_, v) => v)`${X}`;",
    "const channel = new Channel(); channel.put(X); const alias = channel.take();",
    "const alias = run((a) => a, X).join();",
  ];
  const program = (route, name) =>
    `${STD} const o = { n: 0 }, p = { n: 0 }, name = "key"; async { o.n++; }
    ${route
      .replace(/\{ X \}/g, `{ held: ${name} }`)
      .replace(/\.X\b/g, ".held")
      .replaceAll("X", name)}
    unprotected { alias.n = 5; }`;

  test.each(routes)("%s", (route) => {
    expect(separationOf(program(route, "o")).separated).toBe(false);
    expect(separationOf(program(route, "p"))).toEqual({ separated: true });
  });
});

test.each([
  "let x = 0; async { x++; } async { unprotected { atomic { x++; } } }",
  "let x = 0; async { unprotected { x++; } } async { unprotected { x++; } }",
  "let x = 0; async { x++; } unprotected { async { x++; } }",
  "let x = 0; async function bump() { x++; } x++; setTimeout(bump); unprotected { bump(); }",
  "let x = 0; const bump = () => x++; x++; unprotected { async bump(); }",
  "let own = 0; own++; unprotected { own++; }",
  "function f(list) { let sum = 0; list.forEach((n) => (sum += n)); unprotected { sum++; } } async f([]); async f([]);",
  "const square = (n) => n * n; square(1); unprotected { square(2); }",
  "function sum(n) { const all = []; for (let i = 0; i < n; i++) all.push(i); return all.length; } sum(1); unprotected { sum(2); }",
  "const a = { n: 0 }, b = { n: 0 }; const bump = (o) => o.n++; bump(a); unprotected { bump(b); }",
  "const o = { a: 0, b: 0 }; async { o.a++; } unprotected { o.b++; }",
  "const make = () => { let n = 0; return () => n++; }; const a = make(), b = make(); a(); unprotected { b(); }",
  "class C { constructor() { this.n = 0; } bump() { this.n++; } } const make = () => new C(); const wrap = () => make(); const a = wrap(), b = wrap(); a.bump(); unprotected { b.bump(); }",
  "const limits = { most: 3 }; limits.most; unprotected { limits.most; }",
  "const counts = new Array(3).fill(0); unprotected { counts[0]++; }",
  "let x = 0; export function bump() { x++; } unprotected { x++; }",
  "const o = { n: 0 }; o.n++; const copy = JSON.parse(JSON.stringify(o)); unprotected { copy.n++; }",
  "let x = 0; setTimeout(() => { atomic { x++; } }); x++; console.log(x);",
  `${STD} const channel = new Channel(); async { channel.take(); } setTimeout(() => channel.put(1));`,
  `${STD} const r = region(), o = r.add({ n: 0 }); async { o.n++; } unprotected { r.unprotect(); o.n++; }`,
  'import { createServer } from "node:http"; let n = 0; createServer(async (request, response) => { const copy = ++n; unprotected { response.end(`${request.url} ${copy}`); } }).listen(0);',
  "function grow(node) { return { next: node, more() { return grow(this).more(); } }; } let f = grow; for (;;) f = f.bind(null); f().more();",
])("separated: %s", (source) => {
  expect(separationOf(source)).toEqual({ separated: true });
});

test.each([
  "let x = 0; async { if (false) x = 1; } unprotected { x; }",
  "export let x = 0; async { x; } async { unprotected { x; } }",
  "let x = 0; function never() { unprotected { x = 1; } } x++;",
  "class C { n = 0; never() { unprotected { this.n++; } } } new C().n++;",
  "let x = 0; const bump = () => x++; bump(); unprotected { bump(); }",
  "function f() { let n = 0; async { n++; } unprotected { n++; } } f();",
  "function f() { for (var i of [1, 2]) async { unprotected { i; } } } f();",
  "const all = []; function f() { let n = 0; all.push(() => n++); unprotected { n++; } } f(); async { all[0](); }",
  "let x = 0; setTimeout(() => x++); x++;",
  "let x = 0; Promise.resolve().then(() => x++); x++;",
  'import { createServer } from "node:http"; let x = 0; createServer(() => x++); x++;',
  `${STD} let x = 0; afterCommit(() => x++); x++;`,
  "let x = 0; const o = { toString() { return x++; } }; x++; unprotected { `${o}`; }",
  'let x = 0; x++; unprotected { "a".replace("a", () => x++); }',
  "const list = []; async { list.push(1); } unprotected { list.length; }",
  "const list = [], { push } = list; list.length; unprotected { push.call(list, 1); }",
  "const list = []; async { list[3] = 1; } unprotected { for (const it of list); }",
  'const words = "a b".split(" "); async { words.pop(); } unprotected { words[0]; }',
  "const map = new Map(); async { map.set(1, 2); } unprotected { map.size; }",
  "const set = new Set(), it = set.values(); async { set.add(1); } unprotected { it.next(); }",
  "const date = new Date(); async { date.setTime(1); } unprotected { date.getTime(); }",
  "const a = new Int32Array(4), b = new Uint8Array(a.buffer); async { a[0] = 1; } unprotected { b[1]; }",
  "const o = { deep: { n: 0 } }; async { o.deep.n++; } unprotected { console.log(o); }",
  'const o = {}; async { delete o.n; } unprotected { "n" in o; }',
  "const o = {}; async { o.n = 1; } unprotected { Object.keys(o); }",
  "let x = 0; function* g() { for (;;) yield x++; } const it = g(); x++; unprotected { it.next(); }",
  `${STD} const channel = new Channel(); async { channel.put(1); } unprotected { channel.size; }`,
])("not separated: %s", (source) => {
  expect(separationOf(source).separated).toBe(false);
});

test.each([
  ['import { keep } from "library"; const o = { n: 0 }; keep(o); o.n++;', /handed to uncompiled code/],
  ['import { each } from "library"; let x = 0; each(() => x++); x++;', /uncompiled code may use `x`/],
  [
    'import { make } from "library"; const o = make(); o.n++; unprotected { o.n++; }',
    /`o.n` may be used on both sides/,
  ],
  ['import { bump } from "library"; bump(); unprotected { bump(); }', /the state of an uncompiled library/],
  ["globalThis.n = 1; unprotected { n++; }", /both sides/],
  ["const o = { n: 0 }, proxy = new Proxy(o, {}); o.n++; unprotected { proxy.n++; }", /both sides|uncompiled/],
  [
    'import { EventEmitter } from "node:events"; const e = new EventEmitter(); let x = 0; e.on("a", (f) => f()); e.emit("a", () => x++);',
    /`x`/,
  ],
  ["eval(text);", /eval/],
  ["await import(name);", /computed/],
  ['import { f } from "./missing.ame"; f();', /import/],
])("unknown: %s", (source, reason) => {
  expect(separationOf(source)).toMatchObject({ separated: "unknown", reason: expect.stringMatching(reason) });
});

describe("across modules", () => {
  const files = {
    "counter.ame": "export let n = 0;\nexport function bump() { n++; }\nexport default { hits: 0 };",
    "all.ame": 'export * from "./counter.ame";',
  };

  test("the verdict names both accesses", () => {
    const source = 'import * as all from "./all.ame";\nall.bump();\nunprotected { all.n; }';
    expect(separationOf(source, files).conflicts).toEqual([
      {
        location: "n",
        protected: { file: "counter.ame", line: 2, column: 26, access: "write" },
        unprotected: { file: "main.ame", line: 3, column: 15, access: "read" },
      },
    ]);
  });

  test.each([
    ['import { bump, n } from "./all.ame"; unprotected { bump(); n; }', true],
    ['import stats from "./counter.ame"; stats.hits++; unprotected { stats.hits; }', false],
    ['const { bump } = await import("./counter.ame"); bump(); unprotected { bump(); }', false],
  ])("%s is %s", (source, expected) => {
    expect(separationOf(source, files).separated).toBe(expected);
  });
});

test.each([
  ["workers.bump(counts); counts[0];", true],
  ["async workers.race(counts); counts[0];", false],
  ["const node = new Node({ next: new Node() }); workers.unlink(node); unprotected { node.next.key; }", false],
  ["pool(`file:${name}`).race(counts); counts[0];", "unknown"],
])("shared values are followed into workers: %s is %s", (source, expected) => {
  const worker = `export function bump(counts) { counts[0]++; }
    export function race(counts) { unprotected { counts[0]++; } }
    export function unlink(node) { node.next.key = 0; }`;
  const setup = `import { pool, sharedArray, struct } from "ame-lang/threads";
    const counts = sharedArray(Int32Array, 1), Node = struct({ key: "i32", next: "ref" }), name = "w";
    const workers = pool(new URL("./worker.ame", import.meta.url));`;
  expect(separationOf(setup + source, { "worker.ame": worker }).separated).toBe(expected);
});
