import { expect, test } from "vitest";
import { atomicityOf } from "./support.js";

const STD = 'import { changed, Channel, race, scope, Semaphore, sleep, watch, withTimeout } from "ame-lang/std";';
const program = (route, name) =>
  `${STD} function pause() { yield; } function stay() {} ${route.replace(/\bF\b/g, name)}`;

test.each([
  "const f = process.argv[2] ? F : stay; atomic { f(); }",
  "let f = stay; f = F; atomic { f(); }",
  'const handlers = { a: stay, b: F }; atomic { handlers["ab"[0]](); }',
  "const handlers = { a: F }; atomic { handlers[process.argv[2]](); }",
  "const all = new Map([[1, F]]); atomic { all.get(1)(); }",
  "const all = [F]; atomic { for (const f of all) f(); }",
  "atomic { [1].map(F); }",
  "atomic { new Set([1]).forEach(F); }",
  "atomic { Array.from([1], F); }",
  "atomic { F.call(); }",
  "const f = F.bind(null); atomic { Reflect.apply(f, null, []); }",
  "atomic { F``; }",
  "const o = { get n() { F(); } }; atomic { o.n; }",
  "const o = { set n(_) { F(); } }; atomic { Object.assign(o, { n: 1 }); }",
  "const o = { toString: F }; atomic { `${o}`; }",
  "const o = { toJSON: F }; atomic { JSON.stringify([o]); }",
  "class A { m() {} } class B extends A { m() { F(); } } const all = [new A(), new B()]; atomic { all[1].m(); }",
  "class C { n = F(); } atomic { new C(); }",
  "function* g() { F(); yield 1; } const it = g(); atomic { it.next(); }",
  "function* g() { try { yield 1; } finally { F(); } } const it = g(); it.next(); atomic { it.return(); }",
  "const o = { [Symbol.iterator]: () => ({ next: F }) }; atomic { [...o]; }",
  "function f(it = F()) {} atomic { f(); }",
  "atomic { using it = { [Symbol.dispose]: F }; }",
  "try { throw F; } catch (f) { atomic { blockUntil(false); } orElse { f(); } }",
  "const channel = new Channel(); channel.put(F); atomic { channel.take()(); }",
  "atomic { new Promise(F); }",
  "const proxy = new Proxy({}, { get: F }); atomic { proxy.n; }",
  "atomic { new Semaphore().use(F); }",
  "changed(F);",
  "watch(F, stay);",
  "setTimeout(() => { atomic { [F][0](); } });",
])("%s", (route) => {
  expect(atomicityOf(program(route, "pause")).atomicity).toBe("unknown");
  expect(atomicityOf(program(route, "stay"))).toEqual({ atomicity: true });
});

test.each([
  "[sleep][0](1)",
  "[async stay()][0].join()",
  "[scope][0](stay)",
  "[race][0](stay)",
  "[withTimeout][0](1, stay)",
  "[changed][0](stay)",
  "new Semaphore().use(async () => {})",
  "[() => { unprotected {} }][0]()",
])("the library's own yields count: %s", (step) => {
  expect(atomicityOf(program(`atomic { ${step}; }`)).atomicity).toBe("unknown");
});

test.each([
  "atomic { async pause(); async { pause(); } }",
  "async function f() { pause(); await 1; } atomic { f(); }",
  "atomic { setTimeout(pause); Promise.resolve().then(pause); }",
  "function* g() { pause(); } atomic { g(); }",
  "const twice = (f) => (f(), f()); twice(pause); atomic { twice(stay); }",
  "const task = async pause(); yield; atomic { task.value; console.log(Math.max(1, 2)); }",
  'import { f } from "library"; f(pause); atomic { stay(); }',
])("is proved: %s", (source) => {
  expect(atomicityOf(program(source))).toEqual({ atomicity: true });
});

test.each([
  ["const f = [pause][0];\natomic {\n  f(); }", /`f\(\)` may lead to main.ame:1, where `yield`/, 3],
  ['import { f } from "library";\natomic { f(); }', /`f\(\)` runs code that cannot be seen/, 2],
  ["export function apply(f) {\natomic { f(); } }", /`f\(\)` calls what an unchecked caller gives it/, 2],
  ['import { createRequire } from "node:module"; const load = createRequire("/");\natomic { load("./a"); }', /load/, 2],
  ["atomic { eval(process.argv[2]); }", /eval/, 1],
  ['import "./missing.ame";', /import/, 1],
])("the call is named: %s", (source, reason, line) => {
  expect(atomicityOf(program(source))).toMatchObject({ reason: expect.stringMatching(reason), place: { line } });
});
