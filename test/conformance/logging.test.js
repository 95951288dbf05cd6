// Where a fragment stops its undo log, what keeps it from doing so, and what a bundle makes of the same facts.
import { describe, expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { folderWith } from "../support/cli.js";
import { runCompiled } from "../support/realm.js";

const STD = 'import { Channel, currentTask, pure, run, scope, sleep } from "ame-lang/std";';

/** Whether the log was kept at each call of `probe`. */
async function logged(source, options) {
  const globals = ({ runtime }) => ({ probe: () => runtime.registers.watch < 0 });
  const { output, ...rest } = await runCompiled(
    `${STD} pure(probe); const log = () => console.log(probe());\n${source}`,
    { globals, ...options },
  );
  expect(rest).toEqual({ error: undefined, warnings: [], blocked: null });
  return output.join(" ");
}

test.each([
  ["log();", "false"],
  ["log(); blockUntil(true); log();", "true false"],
  ["log(); yield; log(); blockUntil(true);", "false true"],
  ["log(); atomic { log(); } log();", "false true false"],
  ["for (let i = 0; i < 2; i++) { blockUntil(true); log(); }", "true true"],
  ["for (let i = 0; i < 2; i++) { blockUntil(true); log(); yield; }", "false false"],
  ["for (let i = 0; i < 2; i++) { blockUntil(true); log(); if (i) continue; yield; }", "true true"],
  ["try { log(); yield; } catch { blockUntil(true); }", "true"],
  ["function f() { blockUntil(true); log(); } async f();", "false"],
  ["function f() { blockUntil(true); log(); } f(); log();", "false false"],
  ["function f() { blockUntil(true); log(); } f(); f();", "true true"],
  ["async function f() { log(); await 0; log(); } f();", "true false"],
  ["log(); atomic { blockUntil(false); } orElse {}", "false"],
  ["const jobs = new Channel(); function f(from) { from.take(); log(); } async f(jobs); jobs.put(1);", "false"],
  ["const tasks = [1, 2].map(() => async { log(); }); for (const task of tasks) task.join();", "false false"],
  [
    "const tasks = []; tasks.push(async { log(); }); tasks.map((task) => task.join()); await Promise.all(tasks);",
    "false",
  ],
  ["const task = async {}; yield; log(); task.value; log();", "true false"],
  ["[1].forEach(() => { yield; }); log();", "true"],
])("in %s the log is kept: %s", async (source, expected) => {
  expect(await logged(source)).toBe(expected);
});

test.each([
  "export function f() { blockUntil(true); }",
  "const o = { f() { blockUntil(true); } };",
  "class A { constructor() { blockUntil(true); } }",
  "function f() { blockUntil(true); } const list = [f];",
  "function f() { blockUntil(true); } let g = () => f(); g = null;",
  "function* f() { blockUntil(true); }",
  "export const jobs = new Channel();",
  "const jobs = new Channel(); const { take } = jobs;",
  "const jobs = new Channel(); jobs.valueOf();",
  "class Mine extends Channel {}",
  "const o = { task: async {} };",
  "const o = { task: run(() => {}) };",
  "const o = { me: currentTask() };",
  "const tasks = [async {}]; Object.values(tasks);",
  "const tasks = [async {}]; tasks.forEach((task, index, all) => all);",
  "const other = { map: (f) => f() }; other.map(() => async {});",
  "function keep() { return arguments; } keep(async {});",
  'import * as std from "ame-lang/std"; std.timer;',
])("after %s no fragment stops its log", async (source) => {
  expect(await logged(`${source}\nyield; log();`)).toBe("true");
});

test("nor does one where a yield under atomic blocks, or where another module lets a block escape", async () => {
  expect(await logged("log();", { onAtomicYield: "block" })).toBe("true");
  const modules = { "./gate.ame": "export function pass() { blockUntil(true); }" };
  expect(await logged('log(); await import("./gate.ame"); log();', { modules })).toBe("false true");
});

describe("a module that blocks, and is required in the middle of a fragment", () => {
  const files = (header, others) => ({
    "main.ame": `${header}
      const state = { n: 0 };
      async { yield; yield; globalThis.isOpen = true; }
      yield;
      state.n++;
      load().pass();
      console.log(state.n);`,
    "gate.ame": "export function pass() { blockUntil(globalThis.isOpen); }",
    ...others,
  });
  const FROM_CJS = 'import { load } from "./load.cjs";';
  const REQUIRE = 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);';
  const LITERAL = { "load.cjs": 'exports.load = () => require("./gate.ame");' };

  test.each([
    ["by CommonJS", FROM_CJS, LITERAL],
    ["under a computed name", FROM_CJS, { "load.cjs": 'exports.load = () => require(["./gate", "ame"].join("."));' }],
    [
      "by an ES module",
      'import { load } from "./load.mjs";',
      { "load.mjs": `${REQUIRE} export const load = () => require("./gate.ame");` },
    ],
    ["by the dialect", `${REQUIRE} const load = () => require("./gate" + ".a" + "me");`, {}],
    [
      "by a package that is given its name",
      'import find from "find"; const load = () => find(import.meta.dirname + "/gate.ame");',
      { "node_modules/find/index.js": "module.exports = (name) => require(name);" },
    ],
  ])("%s, rolls that back", async (_, header, others) => {
    expect(await folderWith(files(header, others)).ame("run", "main.ame")).toMatchObject({ status: 0, stdout: "1\n" });
  });

  test("does so in a bundle", async () => {
    const folder = folderWith(files(FROM_CJS, LITERAL));
    await folder.ame("bundle", "main.ame", "--outfile", "out.mjs");
    expect(await folder.node("out.mjs")).toMatchObject({ status: 0, stdout: "1\n" });
  });

  test("gives an error and no wrong result if nothing has shown its name", async () => {
    const folder = folderWith(
      files('import load from "find";', {
        "node_modules/find/index.js": 'module.exports = () => require(["../../gate", "ame"].join("."));',
      }),
    );
    const stderr = expect.stringContaining("[block-without-log]");
    expect(await folder.ame("run", "main.ame")).toMatchObject({ status: 1, stderr });
  });
});

test("output in another format asks to be compiled again", async () => {
  const released = `import * as $ from "ame-lang/runtime/strong";
import { registers as $r } from "ame-lang/runtime/strong";
let n;
var $_n = $.variable("n", () => n, $value => n = $value, "n");
$.main(() => { $r.ame$ = 0; n = 1; }, "old.ame:1:1", { mode: "strong" });`;
  const { status, stderr } = await folderWith({ "old.mjs": released }, { installed: true }).node("old.mjs");
  expect(status).toBe(1);
  expect(stderr).toContain("old.ame:1:1 was compiled by another version of ame-lang. Compile it again.");
});

describe("a bundle", () => {
  const PACKAGE = {
    "node_modules/tools/package.json":
      '{ "name": "tools", "type": "module", "main": "index.js", "sideEffects": false }',
    "node_modules/tools/index.js": `
      import * as parts from "./parts.js";
      export const each = (list, action) => { for (const item of list) parts.apply(action, item); };
      export const unused = /* @__PURE__ */ parts.apply(String, "UNUSED CALL");
      export class Unused { text = "UNUSED CLASS"; }
      export const state = { calls: 0 };
      state.calls++;`,
    "node_modules/tools/parts.js":
      'export function apply(f, x) { return f(x); }\nexport const other = { text: "UNUSED OBJECT" };',
  };

  async function bundled(files) {
    const folder = folderWith({ ...PACKAGE, ...files });
    expect(await folder.ame("bundle", "main.ame", "--include", "tools", "--outfile", "out.mjs")).toMatchObject({
      status: 0,
      stderr: "",
    });
    const code = folder.read("out.mjs");
    return { code, suspends: /function apply\w*\(f, x\) {[^}]*\$via/.test(code), ...(await folder.node("out.mjs")) };
  }

  test("leaves out what a package does not use, and the code that suspends where nothing can wait", async () => {
    const main =
      'import { each, state } from "tools";\nyield;\natomic { each([1, 2], () => state.calls++); blockUntil(false); } orElse { console.log(state.calls); }';
    const { code, ...result } = await bundled({ "main.ame": main });
    expect(result).toMatchObject({ stdout: "1\n", suspends: false });
    expect(code).not.toContain("UNUSED");
  });

  test.each([
    [
      "a callback yields",
      { "main.ame": 'import { each } from "tools";\neach([1, 2], (n) => { yield; console.log(n); });' },
    ],
    [
      "plain JavaScript hands over a function of the standard library",
      {
        "main.ame":
          'import { each } from "tools"; import { nap } from "./nap.js";\nyield;\neach([1], nap); console.log("1\\n2");',
        "nap.js": 'export { sleep as nap } from "ame-lang/std";',
      },
    ],
  ])("keeps that code if %s", async (_, files) => {
    expect(await bundled(files)).toMatchObject({ stdout: "1\n2\n", suspends: true });
  });
});

test("a call of an import can wait, whatever the compiler took that file to hold", () => {
  const host = { resolve: () => "other.ame", read: () => "export function f() {}" };
  expect(compile('import { f } from "./other.ame"; export function g() { f(); }', { host }).code).toContain(
    "$r.suspending",
  );
});
