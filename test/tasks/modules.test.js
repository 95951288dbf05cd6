// What needs real modules and a real process: top levels, bindings, exit codes and what an error looks like.
import { describe, expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { folderWith } from "../support/cli.js";

async function bundled(folder, format, ...flags) {
  const outfile = format === "esm" ? "out.mjs" : "out.cjs";
  const built = await folder.ame("bundle", "main.ame", "--outfile", outfile, "--format", format, ...flags);
  expect(built.status, built.stderr).toBe(0);
  return folder.node(outfile);
}

const WAYS = {
  "ame run": (folder) => folder.ame("run", "main.ame"),
  "ame run with a seed": (folder) => folder.ame("run", "main.ame", "--mode", "weak-rollback", "--seed", "3"),
  "a minified bundle": (folder) => bundled(folder, "esm", "--minify"),
};
const SCRIPTS = {
  "a CommonJS bundle": (folder) => bundled(folder, "cjs"),
  "an IIFE bundle": (folder) => bundled(folder, "iife"),
};
const ok = (...lines) => ({ status: 0, stdout: lines.map((line) => `${line}\n`).join(""), stderr: "" });

test.each(Object.entries(WAYS))("a top level that waits holds up its importers, under %s", async (_, start) => {
  const folder = folderWith({
    "slow.ame": `import { sleep } from "ame-lang/std";
      export let state = "early";
      let open = false;
      async { sleep(2); open = true; }
      yield;
      blockUntil(open);
      state = "ready";`,
    "plain.mjs": `import { state } from "./slow.ame"; console.log("plain sees", state);`,
    "main.ame": `import "./plain.mjs"; import { state } from "./slow.ame";
      console.log(state, (await import("./late.ame")).default);`,
    "late.ame": `export default (async { return "late"; }).join();`,
  });
  expect(await start(folder)).toEqual(ok("plain sees ready", "ready late"));
});

test.each(Object.entries({ ...WAYS, ...SCRIPTS }))("an entry blocks on live bindings, under %s", async (_, start) => {
  const folder = folderWith({
    "counter.ame": `export let count = 0, other = 0;
      export function bump() { count++; }
      export { other as default };
      export const bumpOther = () => other++;
      console.log("counter");`,
    "again.mjs": `export { count as renamed } from "./counter.ame"; export * from "./counter.ame"; console.log("plain");`,
    "main.ame": `import { sleep } from "ame-lang/std";
      import other, { count, bump, bumpOther } from "./counter.ame";
      import * as direct from "./counter.ame";
      import * as all from "./again.mjs";
      import { renamed } from "./again.mjs";
      const passed = [all][0];
      for (const read of [() => count, () => direct.count, () => renamed, () => all.renamed, () => passed.count]) {
        const before = read();
        async { sleep(1); bump(); }
        yield;
        blockUntil(read() > before);
      }
      setTimeout(bumpOther, 1);
      yield;
      blockUntil(other === 1);
      atomic { bump(); blockUntil(false); } orElse { console.log(count, other); }`,
  });
  expect(await start(folder)).toEqual(ok("counter", "plain", "5 1"));
});

test("a module that cannot wait stays synchronous, and can be required", async () => {
  const folder = folderWith({
    "library.ame": `import { twice } from "./twice.mjs";
      export const n = twice(2);
      async { console.log("task"); }
      export function later() { yield; }`,
    "twice.mjs": "export const twice = (x) => 2 * x;",
    "main.ame": `import "./user.cjs";`,
    "user.cjs": `console.log(require("./library.ame").n);`,
  });
  expect(await bundled(folder, "cjs")).toEqual(ok("4", "task"));
});

test("a bundle that waits holds up those who import it", async () => {
  const folder = folderWith({
    "main.ame": `import { sleep } from "ame-lang/std"; export let state = "early"; sleep(2); state = "ready";`,
    "user.mjs": `import { state } from "./out.mjs"; console.log(state);`,
  });
  await folder.ame("bundle", "main.ame", "--outfile", "out.mjs", "--format", "esm");
  expect(await folder.node("user.mjs")).toEqual(ok("ready"));
});

test("a top level that fails after a wait fails its importer, and keeps its output", async () => {
  const folder = folderWith({
    "bad.ame": `yield; console.log("committed"); throw new Error("late");`,
    "main.ame": `try { await import("./bad.ame"); } catch (error) { console.log(error.message); }`,
  });
  expect(await folder.ame("run", "main.ame")).toEqual(ok("committed", "late"));
});

test("an imported top level that is blocked for ever is reported", async () => {
  const folder = folderWith({ "stuck.ame": "blockUntil(false);", "main.ame": `import "./stuck.ame";` });
  for (const result of [await folder.ame("run", "main.ame"), await bundled(folder, "esm")])
    expect(result).toMatchObject({ status: 3, stderr: expect.stringContaining("blocked at stuck.ame:1:1") });
});

test.each([
  ["strong", "optimistic"],
  ["buffered", "strong"],
  ["weak", "optimistic"],
])("mixing %s with %s is a clear error", async (first, second) => {
  const files = {
    "a.mjs": compile("export let a = 1;", { filename: "a.ame", mode: first }).code,
    "b.mjs": compile("export let b = 2;", { filename: "b.ame", mode: second }).code,
    "main.mjs": `import "./a.mjs"; import "./b.mjs";`,
  };
  const folder = folderWith(files, { installed: true });
  const { status, stderr } = await folder.node("main.mjs");
  expect(status).toBe(1);
  expect(stderr).toContain(`b.ame:1:1 was compiled in ${second} mode, and a.ame:1:1 in ${first} mode`);
});

test("a wait that the compiler could not see in a top level is a clear error", async () => {
  const folder = folderWith({
    "waits.ame": "globalThis.wait = function () {\n  blockUntil(false);\n};",
    "through.mjs": "export const through = () => globalThis.wait();",
    "hidden.ame": `import "./waits.ame"; import { through } from "./through.mjs"; through();`,
    "main.ame": `import "./hidden.ame";`,
  });
  const { status, stderr } = await folder.ame("run", "main.ame");
  expect(status).toBe(1);
  expect(stderr).toMatch(/Cannot wait at waits.ame:2:3: .* top level of hidden.ame/);
});

describe("an uncaught error", () => {
  const failing = {
    "work.ame": "export function fail(o) {\n  yield;\n  check(o);\n}\nfunction check(o) {\n  return o.missing.x;\n}",
    "main.ame": `import { fail } from "./work.ame";\nconsole.log("before");\nasync fail({});`,
  };

  test.each(["ame run", "a minified bundle"])("has a stack in .ame lines, under %s", async (way) => {
    const { status, stdout, stderr } = await WAYS[way](folderWith(failing));
    expect({ status, stdout }).toEqual({ status: 1, stdout: "before\n" });
    expect(stderr).toMatch(/TypeError[^]*work.ame:6:\d+[^]*work.ame:3:\d+/);
  });

  test("shows the calls from an atomic block to a yield", async () => {
    const source = `import { sleep } from "ame-lang/std";
      function save() { sleep(1); }
      function update() { save(); }
      const handlers = { update, quiet() {} };
      function handle(name) { handlers[name](); }
      atomic { handle(Date.now() > 0 ? "update" : "quiet"); }`;
    const { status, stderr } = await folderWith({ "main.ame": source }).ame("run", "main.ame");
    expect(status).toBe(1);
    expect(stderr).toMatch(/yield at main.ame:2:\d+ would split the atomic block at main.ame:6:/);
    expect(stderr).toMatch(
      /save.*main.ame:2:.*\n.*handlers.*main.ame:3:.*\n.*handle.*main.ame:5:.*\n.*top level.*main.ame:6:/,
    );
  });
});
