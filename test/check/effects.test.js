import { analyzeWaiting } from "../../compiler/analyze/waiting/index.ts";
import { describe, expect, test } from "vitest";
import { effectsOf } from "./support.js";

const codes = (source, options) => effectsOf(source, options).diagnostics.map(({ code }) => code);
const SAVE = "function save() { yield; }\n";
const FILES = {
  "store.ame": `export function save() { yield; }
    export function count() { return 1; }
    export function twice(f) { f(); f(); }
    export function transact(f) { atomic { f(); } }
    export class Log { flush() { save(); } }
    export default function () { save(); }`,
  "all.ame": `export * from "./store.ame"; export * as inner from "./store.ame"; export * from "./all.ame";`,
  "pure.ame": "export const add = (a, b) => a + b; export function apply(f) { return f(); }",
  "broken.ame": "export function (",
};

describe("a yield under atomic is an error", () => {
  test.each([
    "atomic { yield; }",
    "atomic { unprotected {} }",
    "atomic { await 1; }",
    "atomic { for await (const x of []) {} }",
    "atomic { blockUntil(false); } orElse { save(); }",
    "function a(n) { if (n) b(n - 1); } function b(n) { a(n); save(); } atomic { a(3); }",
    "const alias = save; atomic { alias(); }",
    "atomic { save.call(null); }",
    "const bound = save.bind(null); atomic { bound(); }",
    "atomic { (() => save())(); }",
    "atomic { save`x`; }",
    "const o = { m() { this.n(); }, n: () => save() }; atomic { o.m(); }",
    "const { m } = { m: save }; atomic { m(); }",
    "class A { m() { this.#p(); } #p() { yield; } } class B extends A {} atomic { new B().m(); }",
    "class A { m() { yield; } } class B extends A { m() { super.m(); } } const b = new B(); atomic { b.m(); }",
    "class A { static m() { yield; } } atomic { A.m(); }",
    "function make() { return { m() { yield; } }; } const o = make(); atomic { o.m(); }",
    "function twice(f) { f(); f(); } atomic { twice(save); }",
    "function each(f) { const go = () => f(); go(); } function outer(g) { each(g); } atomic { outer(() => save()); }",
    "function transact(f) { atomic { f(); } } function wrap(g) { transact(g); } wrap(save);",
    "atomic { [1].map(() => { yield; }); }",
    "const task = async { return 1; }; atomic { task.join(); }",
    'import { sleep as nap } from "ame-lang/std"; atomic { nap(1); }',
    'import * as std from "ame-lang/std"; atomic { std.run(save).join(); }',
    'import { save as put } from "./all.ame"; atomic { put(); }',
    'import { inner } from "./all.ame"; atomic { inner.save(); }',
    'import put from "./store.ame"; atomic { put(); }',
    'import { Log } from "./store.ame"; const log = new Log(); atomic { log.flush(); }',
    'import { twice } from "./store.ame"; atomic { twice(save); }',
    'import { transact } from "./store.ame"; transact(save);',
  ])("%s", (source) => {
    expect(codes(SAVE + source, { files: FILES })).toEqual(["yield-under-atomic"]);
  });

  test("it comes with its call chain, across modules", () => {
    const source = 'import { save } from "./store.ame";\nfunction update() { save(); }\natomic { update(); }';
    const { diagnostics, dependencies } = effectsOf(source, { files: FILES });
    const [{ line, severity, notes }] = diagnostics;
    expect([line, severity]).toEqual([3, "error"]);
    expect(notes.map((it) => `${it.file}:${it.line} ${it.message}`)).toEqual([
      "main.ame:2 update calls `save()`",
      "store.ame:1 save yields at `yield`",
    ]);
    expect(dependencies).toEqual(["store.ame"]);
  });

  test.each(["warn", "block"])("the response %s makes it a warning", (onAtomicYield) => {
    expect(effectsOf("atomic { yield; }", { onAtomicYield }).diagnostics).toMatchObject([{ severity: "warning" }]);
  });

  test("a chain of 10,000 calls is followed, and shown in part", () => {
    const chain = Array.from({ length: 10_000 }, (_, i) => `function f${i}(g) { f${i + 1}(g); }`).join("\n");
    const [{ notes }] = effectsOf(`${SAVE}${chain}\nfunction f10000(g) { g(); }\natomic { f0(save); }`).diagnostics;
    expect(notes.length).toBeLessThan(30);
    expect(notes.at(-1).message).toBe("save yields at `yield`");
  });

  test("an edited import is read again", () => {
    const files = { "a.ame": "export function f() {}" };
    const host = { resolve: () => "a.ame", read: (name) => files[name] };
    const source = 'import { f } from "./a.ame"; atomic { f(); }';
    expect(codes(source, { host })).toEqual([]);
    files["a.ame"] = "export function f() { yield; }";
    expect(codes(source, { host })).toEqual(["yield-under-atomic"]);
  });
});

test.each([
  "atomic { async save(); async { yield; } }",
  "async function later() { await 1; save(); } atomic { later(); }",
  "function* numbers() { yield 1; } atomic { numbers(); }",
  "atomic { const f = () => save(); }",
  "atomic { const save = () => {}; save(); }",
  "function f(save) { atomic { save(); } } f(() => {});",
  "let f = save; f = () => {}; atomic { f(); }",
  "const o = { m: save }; o.m = () => {}; atomic { o.m(); }",
  "const o = { m: save }; Object.assign(o, other); atomic { o.m(); }",
  "const o = { m: save, ...other }; atomic { o.m(); }",
  "const o = { m: save, quiet() {} }; atomic { o[name](); }",
  "class A { m() { atomic { this.n(); } } n() { yield; } } class B extends A { n() {} }",
  "function twice(f) { f(); f(); } twice(save); atomic { twice(() => {}); }",
  "function keep(f) { return () => f(); } atomic { keep(save); }",
  "function soon(f) { async f(); } atomic { soon(save); }",
  "async function soon(f) { f(); } atomic { soon(save); }",
  "atomic { [1, 2].join(); setTimeout(save); }",
  "unprotected { atomic { blockUntil(true); } save(); }",
  'import { f } from "./broken.ame"; import { g } from "./all.ame"; atomic { f(); g(); }',
  "const a = b, b = a; class C extends D {} class D extends C {} atomic { a(); new C().m(); }",
])("there is no false error in %s", (source) => {
  expect(codes(SAVE + source, { files: FILES })).toEqual([]);
});

test.each([
  ["const t = async f(); t.value;", ["wait-for-own-fork"]],
  ["const t = async { }; blockUntil(ready && t.done);", ["wait-for-own-fork"]],
  ["(async f()).value;", ["wait-for-own-fork"]],
  ["let ready = false; async { ready = true; } blockUntil(ready);", ["wait-for-own-fork"]],
  ["let ready = false; async { ready = true; } yield; blockUntil(ready);", []],
  ["let ready = false; export const go = () => (ready = true); async { ready = true; } blockUntil(ready);", []],
  ["let ready = true; async { ready = false; } blockUntil(ready);", []],
  ["const t = async f(); yield; t.value;", []],
  ["const a = async f(), b = async f(); a.join() + b.value;", []],
  ["const t = async f(); unknown(); t.value;", []],
  ["unprotected { const t = async f(); t.value; }", []],
  ["fetch(url); blockUntil(ready);", ["io-before-block"]],
  [
    'import fs from "node:fs"; const log = () => fs.writeSync(1, ""); const wait = () => blockUntil(x); log(); wait();',
    ["io-before-block"],
  ],
  ["fetch(url); atomic { blockUntil(ready); } orElse {}", []],
  ["function poll() { atomic { blockUntil(ready); } orElse {} } fetch(url); poll();", []],
  ["fetch(url); atomic { blockUntil(a); } orElse { blockUntil(b); }", ["io-before-block"]],
  ["atomic { fetch(url); blockUntil(ready); } orElse {}", ["io-before-block"]],
  ["const t = async f(); atomic { t.value; } orElse {}", []],
  ["fetch(url); yield; blockUntil(ready);", []],
  ["blockUntil(ready); fetch(url);", []],
  ["if (bad) process.exit(1); blockUntil(ready);", []],
  ["unprotected { fetch(url); } blockUntil(ready);", []],
  ["console.log(Date.now()); blockUntil(ready);", []],
  ['import { f } from "library"; f(); blockUntil(ready);', ["uncompiled-before-block"]],
  ['import { f } from "library"; import { pure } from "ame-lang/std"; pure(f); f(); blockUntil(ready);', []],
  ['import { join } from "node:path"; join("a"); blockUntil(ready);', []],
])("%s warns of %j", (source, expected) => {
  expect(codes(source)).toEqual(expected);
});

describe("a top level", () => {
  const WAITS = "function wait() { blockUntil(globalThis.open); }\n";

  test.each([
    "yield;",
    "await 1;",
    "unprotected { await 1; }",
    "wait();",
    "[1].forEach(wait);",
    "const table = [wait]; table[0]();",
    "const o = {}; o.m = wait; o.m();",
    "let f = () => {}; f = wait; f();",
    "function apply(f) { f(); } apply(wait);",
    "class A { m() { this.n(); } n() {} } class B extends A { n() { wait(); } } new B().m();",
    "class A { constructor() { wait(); } } class B extends A { constructor() { super(); } } new B();",
    "class A { x = wait(); } new A();",
    "const o = { get x() { wait(); } }; o.x;",
    "function* g() { wait(); } for (const x of g());",
    "const t = async f(); t.value;",
    "const tasks = [async f()]; for (const t of tasks) t.join();",
    "const tasks = [async f()]; const { value } = tasks[0];",
    'import { Channel } from "ame-lang/std"; new Channel().take();',
    'import { Channel } from "ame-lang/std"; const all = [new Channel()]; all[0].take();',
    'import { save } from "./all.ame"; save();',
    'import * as store from "./store.ame"; store[name]();',
    'import { apply } from "./pure.ame"; apply(wait);',
    'import { f } from "./broken.ame"; f();',
  ])("may wait in %s", (source) => {
    expect(effectsOf(WAITS + source, { files: FILES }).topLevelWaits).toBe(true);
  });

  test.each([
    "export { wait }; console.log(1);",
    "async wait(); async { yield; }",
    "export async function take() { wait(); } take();",
    "unprotected { console.log(1); } atomic { }",
    "export const seats = new Map(); seats.set(1, [1].map((x) => x + 1).join());",
    "class Queue { items = []; take() { wait(); } put(x) { this.items.push(x); } } new Queue().put(1);",
    'import { f } from "library"; f(wait); setTimeout(wait);',
    'import { Channel } from "ame-lang/std"; export const inbox = new Channel(1);',
    'import { count } from "./store.ame"; export const n = count();',
    'import { apply } from "./pure.ame"; apply(() => 1);',
    "const box = { value: 1 }; async wait(); box.value;",
  ])("cannot wait in %s", (source) => {
    expect(effectsOf(WAITS + source, { files: FILES }).topLevelWaits).toBe(false);
  });
});

test.each([
  ["function f(n) { return n < 2 ? n : f(n - 1) + g(n); } const g = (n) => n;", false],
  ['function f() { return add(1, 2); } import { add } from "./pure.ame";', true],
  ["function f() { async { yield; } return () => { yield; }; }", false],
  ["function f() { g(); } function g() { blockUntil(x); }", true],
  ["function f() { g(); } function g() {} g = other;", true],
  ["function f(g) { g(); }", true],
  ["function f(task) { return task.value; }", true],
  ["function f({ value }) {}", true],
  ["function f(o) { o.value = this.value; }", false],
  ["function f(all) { for (const it of all); }", true],
  ["function f(Math) { Math.abs(1); }", true],
  ["function f() { Math.abs(1); new Date(); g(); } async function g() { await 1; }", false],
  ["function f() { o.m(); } const o = { m() {} };", true],
  ["function f() { parseInt(x); }", true],
  ["function f(a = g()) {} function g() { yield; }", true],
  ['function f() { save(); } import { save } from "./all.ame";', true],
])("whether f may suspend in %s is %s", (source, expected) => {
  const { program, variables } = effectsOf(source, { files: FILES });
  expect(analyzeWaiting(program, variables, { dialect: true }).maySuspend(program.body[0])).toBe(expected);
});

test("a call is direct only if its callee is the module's own and cannot suspend", () => {
  const source =
    'own(); count(); waits(); import { count } from "./all.ame"; function own() {} function waits() { yield; }';
  const { program, variables } = effectsOf(source, { files: FILES });
  const { mayWaitAt } = analyzeWaiting(program, variables, { dialect: true });
  expect(program.body.slice(0, 3).map(({ expression }) => mayWaitAt(expression))).toEqual([false, true, true]);
});
