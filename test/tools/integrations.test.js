import { transformFileSync } from "@babel/core";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as esbuild from "esbuild";
import { expect, test } from "vitest";
import preset from "../../dist/integrations/babel.js";
import ameEsbuild from "../../dist/integrations/esbuild.js";
import ameRollup from "../../dist/integrations/rollup.js";
import ameVite from "../../dist/integrations/vite.js";
import { execute, folderWith } from "../support/cli.js";
import { APP, COUNTERS, FAILING } from "./programs.js";

const GOT_42 = { status: 0, stdout: "got 42\n", stderr: "" };

test("the loader takes its options from AME_OPTIONS", async () => {
  const folder = folderWith({ ...APP, ...COUNTERS }, { installed: true });
  const run = (file, AME_OPTIONS) =>
    execute(process.execPath, ["--import", "ame-lang/register", file], { cwd: folder.path, env: { AME_OPTIONS } });
  expect(await run("app.mjs")).toEqual(GOT_42);
  expect((await run("main.ame", "--mode optimistic --include modern,@old/counter")).stdout).toBe("1 1\n");
  expect(await run("app.mjs", "--mode fast")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("one of strong"),
  });
});

test("the Babel preset hands compiled code to other plugins, and its map is composed with Babel's", async () => {
  const folder = folderWith({ ...FAILING, "plain.js": "atomic\n{}" });
  const shout = () => ({
    visitor: { StringLiteral: ({ node }) => void (node.value === "here" && (node.value = "HERE")) },
  });
  const options = { presets: [[preset, { mode: "strong" }]], plugins: [shout], sourceMaps: true, configFile: false };
  const { code, map } = transformFileSync(folder.file("lib/fail.ame"), options);
  const before = code.slice(0, code.indexOf('"HERE"')).split("\n");
  const position = originalPositionFor(new TraceMap(map), { line: before.length, column: before.at(-1).length });
  expect(position).toMatchObject({ source: "fail.ame", line: 5, column: 18 });
  expect(transformFileSync(folder.file("plain.js"), options).code).toBe("atomic;\n{}");
});

test("a misspelt option is refused", () => {
  expect(() => ameVite({ mod: "weak" })).toThrow('no option "mod"');
  expect(() => ameRollup({ include: "acorn" })).toThrow("a list of package names");
});

test("a bundler still recognises the names that it replaces", async () => {
  const folder = folderWith({ "main.ame": "yield; console.log(process.env.NODE_ENV, import.meta.env.NAME);" });
  const define = { "process.env.NODE_ENV": '"built"', "import.meta.env.NAME": '"named"' };
  await esbuild.build({
    entryPoints: [folder.file("main.ame")],
    outfile: folder.file("out.js"),
    bundle: true,
    define,
    plugins: [ameEsbuild()],
  });
  expect(await folder.node("out.js")).toEqual({ status: 0, stdout: "built named\n", stderr: "" });
});

test("a target that the runtime cannot have is refused, and an older one that it can have rolls back", async () => {
  const folder = folderWith({
    "main.ame": `class Box { #n = 1; m = 1; bump() { this.#n++; this.m++; } get sum() { return this.#n + this.m; } }
      const box = new Box();
      yield;
      atomic { box.bump(); blockUntil(false); } orElse { console.log(box?.sum ?? 0); }`,
  });
  const settings = { entryPoints: [folder.file("main.ame")], outfile: folder.file("out.js"), logLevel: "silent" };
  const build = (target) => esbuild.build({ ...settings, bundle: true, target, plugins: [ameEsbuild()] });
  await expect(build("es2017")).rejects.toThrow("es2018 or later");
  await build("es2018");
  expect(await folder.node("out.js")).toEqual({ status: 0, stdout: "2\n", stderr: "" });
});

test("a bundle reads the escapes in an import as Node does", async () => {
  const folder = folderWith({
    "main.ame": 'import { name } from "./a%20b%23.ame"; console.log(name);',
    "a b#.ame": 'export const name = "found";',
  });
  expect(await folder.ame("bundle", "main.ame", "--outfile", "out.mjs")).toMatchObject({ status: 0, stderr: "" });
  expect((await folder.node("out.mjs")).stdout).toBe("found\n");
});
