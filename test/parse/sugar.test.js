import ts from "typescript";
import { expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { folderWith } from "../support/cli.js";
import { runCompiled, runPlain } from "../support/realm.js";
import { SUGAR } from "./sugar-cases.js";

// A new realm has none of these symbols on Node 20.
const START = `for (const name of ["dispose", "asyncDispose", "metadata"]) (Symbol as any)[name] ??= Symbol(name);
const log = (...values) => console.log(...values);\n`;

async function outputOf(source, options) {
  const { output, error, warnings } = await runCompiled(START + source, options);
  expect({ error, warnings }).toEqual({ error: undefined, warnings: [] });
  return output;
}

test.each(Object.entries(SUGAR))("as TypeScript translates it: %s", async (_, source) => {
  const compilerOptions = { target: "es2022", module: "preserve" };
  const { outputText } = ts.transpileModule(START + source, { compilerOptions });
  const expected = await runPlain(outputText);
  expect(expected.error).toBeUndefined();
  expect(expected.output).not.toEqual([]);
  expect(await outputOf(source)).toEqual(expected.output);
});

const OPEN = `const open = (name) => ({ [Symbol.dispose]() { log("close", name); } });`;

test.each([
  [
    "a rollback disposes of nothing",
    `let closed = 0, ready = false; async { yield; ready = true; } yield;
    { using r = { [Symbol.dispose]() { closed++; } }; blockUntil(ready); }
    atomic { using r = { [Symbol.dispose]() { closed++; } }; blockUntil(false); } orElse {} log(closed);`,
    ["1"],
  ],
  [
    "a disposal that is rolled back happens again",
    `${OPEN} let ready = false; async { yield; yield; ready = true; }
    function f() { using r = open("a"); yield; } f(); blockUntil(ready); log("end");`,
    ["close a", "end"],
  ],
  [
    "a disposer may wait",
    `let free = false; async { yield; free = true; }
    { using r = { [Symbol.dispose]() { yield; blockUntil(free); log("closed"); } }; } log("after");`,
    ["closed", "after"],
  ],
  [
    "cancellation disposes",
    `${OPEN} const task = async { using r = open("held"); yield; blockUntil(false); }; yield; yield; task.cancel(); yield; blockUntil(task.done);`,
    ["close held"],
  ],
  [
    "`await using` in unprotected code",
    `function f() { unprotected { await using r = { async [Symbol.asyncDispose]() { await 0; log("closed"); } };
      for (await using s of [null]) log("body"); } log("after"); } f();`,
    ["body", "closed", "after"],
  ],
  [
    "after a `using` at the top level, constants and dead zones stay",
    `${OPEN} const attempt = (f) => { try { f(); } catch (e) { log(e.name); } }; using r = open("r");
    attempt(early); const a = 1, [b = a] = []; let c, d = () => c; function early() { a; } c = 5; attempt(() => { (b as any) = 2; }); log(a, b, d(), d.name);`,
    ["ReferenceError", "TypeError", "1 1 5 d", "close r"],
  ],
  [
    "a namespace's variables roll back, and wake waiters",
    `namespace N { export let n = 0; export function wait() { blockUntil(n > 0); return n; } }
    atomic { N.n = 5; blockUntil(false); } orElse {} async { yield; N.n++; } yield; log(N.wait());`,
    ["1"],
  ],
  [
    "a decorated method may yield, and an accessor wakes waiters",
    `const wrapped = (f) => function () { return [f.call(this)]; };
    class A { accessor n = 0; @wrapped #m() { yield; blockUntil(this.n > 0); return this.n; } @wrapped m() { return this.#m(); } }
    const a = new A(); async { yield; a.n = 2; } log(a.m());`,
    ["[ [ 2 ] ]"],
  ],
  [
    "a const enum needs no declaration that has run",
    `log(C.B); const enum C { A = 1, B = A * 2 } declare const enum D { X = 3 } log(D.X);`,
    ["2", "3"],
  ],
  [
    "a decorator's expression may wait, and a decorated private method may use `super`",
    `const slow = () => { yield; return (f) => f; }; class B { m() { return 1; } }
    class A extends B { @slow() @(await slow()) #p() { return super.m(); } m() { return this.#p() + 1; } } log(new A().m());`,
    ["2"],
  ],
  [
    "decorating is undone with its block",
    `const names = []; const register = (_, { name }) => void names.push(name);
    atomic { @register class A {} blockUntil(false); } orElse { @register class B {} } log(names);`,
    ["[ 'B' ]"],
  ],
  [
    "a module may have its own `Object` and `TypeError`",
    `class TypeError {} const Object = 1; class A { @(() => {}) m() {} } try { using r = {}; } catch (e) { log(e.name); }`,
    ["TypeError"],
  ],
])("%s", async (_, source, expected) => {
  expect(await outputOf(source)).toEqual(expected);
  expect(await outputOf(source, { seed: 1 })).toEqual(expected);
});

test.each(["throw 1;", "const { x } = null;", "class A extends fail() {}", "export const x = fail();"])(
  "a top level that fails at %j disposes of what it has",
  async (failure) => {
    const fail = "function fail() { throw 1; }";
    const { output, error } = await runCompiled(
      `${START}${OPEN} ${fail} using a = open("a"); await using b = open("b"); ${failure} using c = open("c");`,
    );
    expect([output, error !== undefined]).toEqual([["close b", "close a"], true]);
  },
);

test("`await using` under atomic is a yield", () => {
  expect(() => compile("atomic {\n  await using r = null;\n}")).toThrow(
    expect.objectContaining({ diagnostics: [expect.objectContaining({ code: "yield-under-atomic", line: 2 })] }),
  );
});

test("all of it is exported, under the loader", async () => {
  const folder = folderWith({
    "a.ame": `const named = (Class) => Class;
      export enum E { A } export const enum C { B = 2 } enum L { Z } export { L }; export namespace N { export let n = 1; }
      export import n = N.n; @named export class P {} export default @named class Q {}`,
    "b.ame": `using r = { [Symbol.dispose]() { console.log("closed"); } };
      export const { x } = { x: 1 }; export class K {} export function f() { return x; } export default () => {};`,
    "main.ame": `import Q, * as a from "./a.ame"; import g, { x, K, f } from "./b.ame";
      console.log(a.E.A, a.C.B, a.L[0], a.N, a.n, a.P.name, Q.name, x, K.name, f(), g.name);`,
  });
  const stdout = "closed\n0 2 Z { n: 1 } 1 P Q 1 K 1 default\n";
  expect(await folder.ame("run", "main.ame")).toEqual({ status: 0, stdout, stderr: "" });
});
