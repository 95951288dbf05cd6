import { transformFileSync } from "@babel/core";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import * as vite from "vite";
import { describe, expect, onTestFinished, test } from "vitest";
import preset from "../../dist/integrations/babel.js";
import ameEsbuild from "../../dist/integrations/esbuild.js";
import ameRollup from "../../dist/integrations/rollup.js";
import ameVite from "../../dist/integrations/vite.js";
import { execute, folderWith } from "../support/cli.js";
import { APP, COUNTERS, FAILING } from "./programs.js";

const GOT_42 = { status: 0, stdout: "got 42\n", stderr: "" };

/** Each writes out/bundle.mjs and its map. */
const BUNDLERS = {
  esbuild: (folder, entry, options) =>
    esbuild.build({
      absWorkingDir: folder.path,
      entryPoints: [entry],
      outfile: "out/bundle.mjs",
      bundle: true,
      format: "esm",
      platform: "node",
      sourcemap: true,
      logLevel: "silent",
      plugins: [ameEsbuild(options)],
    }),
  async rollup(folder, entry, options) {
    const build = await rollup({
      input: folder.file(entry),
      external: /^node:/,
      logLevel: "silent",
      plugins: [ameRollup(options)],
    });
    await build.write({ file: folder.file("out/bundle.mjs"), sourcemap: true, inlineDynamicImports: true });
  },
  vite: (folder, entry, options) =>
    vite.build({
      root: folder.path,
      logLevel: "silent",
      plugins: [ameVite(options)],
      build: {
        ssr: entry,
        outDir: "out",
        sourcemap: true,
        rolldownOptions: { output: { entryFileNames: "bundle.mjs" } },
      },
    }),
};

describe.each(Object.entries(BUNDLERS))("%s", (name, bundle) => {
  test.each(["strong", "optimistic"])(
    "bundles a JavaScript app that imports a UTF-16 .ame module, in %s",
    async (mode) => {
      const folder = folderWith(
        { ...APP, "box.ame": Buffer.from(`\uFEFF${APP["box.ame"]}`, "utf16le") },
        { installed: true },
      );
      await bundle(folder, "app.mjs", { mode });
      expect(await folder.node("out/bundle.mjs")).toEqual(GOT_42);
    },
  );

  test("puts a pool's module inside the bundle", async () => {
    const main = `import { pool } from "ame-lang/threads";
      console.log(pool(new URL("./work.ame", import.meta.url), { threads: 1 }).get().join());`;
    const work = 'import { basename } from "node:path"; export const get = () => `got ${basename("/42")}`;';
    const folder = folderWith({ "main.ame": main, "work.ame": work }, { installed: true });
    await bundle(folder, "main.ame");
    expect(await folder.node("out/bundle.mjs")).toEqual(GOT_42);
  });

  test("gives a map back to the source", async () => {
    const folder = folderWith(FAILING, { installed: true });
    await bundle(folder, "main.ame");
    expect((await folder.node("--enable-source-maps", "out/bundle.mjs")).stderr).toContain(
      `${folder.file("lib/fail.ame")}:5:9`,
    );
  });

  test("reports a compile error at its place", async () => {
    const folder = folderWith({ "main.ame": "\nx = async a;" });
    await expect(bundle(folder, "main.ame")).rejects.toThrow(/main\.ame[: (]+2:4[^]*followed by a call/);
  });

  // Rollup needs other plugins to find packages and to read CommonJS.
  test.skipIf(name === "rollup")("compiles included packages", async () => {
    const folder = folderWith(COUNTERS, { installed: true });
    await bundle(folder, "main.ame", { include: ["modern", "@old/counter"] });
    expect(await folder.node("out/bundle.mjs")).toEqual({ status: 0, stdout: "1 1\n", stderr: "" });
  });
});

test("Vite's development server compiles a module, and leaves ?raw alone", async () => {
  const folder = folderWith(APP, { installed: true });
  const server = await vite.createServer({
    root: folder.path,
    logLevel: "silent",
    plugins: [ameVite()],
    server: { middlewareMode: true, ws: false, watch: null },
  });
  onTestFinished(() => server.close());
  expect((await server.transformRequest("/box.ame")).code).toMatch(/from "\/.*dist\/runtime\/entries\//);
  expect((await server.ssrLoadModule("/box.ame?raw")).default).toBe(APP["box.ame"]);
  const { put, take } = await server.ssrLoadModule("/box.ame");
  expect((await Promise.all([take(), put(7)]))[0]).toBe(7);
});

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
