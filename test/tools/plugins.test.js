import { rspack } from "@rspack/core";
import * as esbuild from "esbuild";
import { rollup } from "rollup";
import * as vite from "vite";
import { describe, expect, test } from "vitest";
import webpack from "webpack";
import ameEsbuild from "../../dist/integrations/esbuild.js";
import ameRollup from "../../dist/integrations/rollup.js";
import ameRspack from "../../dist/integrations/rspack.js";
import ameVite from "../../dist/integrations/vite.js";
import ameWebpack from "../../dist/integrations/webpack.js";
import { folderWith } from "../support/cli.js";
import { COUNTERS } from "./programs.js";

function pack(create, plugin, folder, options) {
  const compiler = create({
    mode: "production",
    target: "node20",
    context: folder.path,
    entry: "./main.ame",
    devtool: "source-map",
    resolve: { alias: { swapped$: folder.file("lib/waits.ame") } },
    output: { path: folder.file("out"), filename: "bundle.cjs" },
    plugins: [plugin(options)],
  });
  return new Promise((resolve, reject) =>
    compiler.run((error, stats) => {
      const { errors, warnings } = stats?.toJson({ all: false, errors: true, warnings: true }) ?? {};
      const [failure] = error ? [error] : [...errors, ...warnings];
      compiler.close(() => (failure ? reject(new Error(failure.message)) : resolve("out/bundle.cjs")));
    }),
  );
}

/** Each bundles main.ame with an alias that only it knows of, and gives the name of the output. */
const BUNDLERS = {
  async esbuild(folder, options) {
    await esbuild.build({
      absWorkingDir: folder.path,
      entryPoints: ["main.ame"],
      outfile: "out/bundle.mjs",
      bundle: true,
      format: "esm",
      platform: "node",
      sourcemap: true,
      logLevel: "silent",
      alias: { swapped: "./lib/waits.ame" },
      plugins: [ameEsbuild(options)],
    });
    return "out/bundle.mjs";
  },
  async rollup(folder, options) {
    const alias = { name: "alias", resolveId: (id) => (id === "swapped" ? folder.file("lib/waits.ame") : null) };
    const build = await rollup({
      input: folder.file("main.ame"),
      external: /^node:/,
      logLevel: "silent",
      // Rollup has no root but the working directory.
      plugins: [ameRollup({ include: [folder.file("lib/*.ts"), "modern"], ...options }), alias],
    });
    await build.write({ file: folder.file("out/bundle.mjs"), sourcemap: true, inlineDynamicImports: true });
    return "out/bundle.mjs";
  },
  async vite(folder, options) {
    await vite.build({
      root: folder.path,
      logLevel: "silent",
      resolve: { alias: { swapped: folder.file("lib/waits.ame") } },
      plugins: [ameVite(options)],
      build: {
        ssr: "main.ame",
        outDir: "out",
        sourcemap: true,
        rolldownOptions: { output: { entryFileNames: "bundle.mjs" } },
      },
    });
    return "out/bundle.mjs";
  },
  webpack: (folder, options) => pack(webpack, ameWebpack, folder, options),
  rspack: (folder, options) => pack(rspack, ameRspack, folder, options),
};

/** A build takes seconds, so one program has all that a plugin has to get right. */
const PROGRAM = {
  ...COUNTERS,
  "package.json": JSON.stringify({
    type: "module",
    imports: { "#box": "./lib/box.ame" },
    ame: { include: ["modern", "@old/counter", "./lib/*.ts"] },
  }),
  "tsconfig.json": '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] } } }',
  "node_modules/swapped/package.json": '{ "type": "module", "main": "index.ame" }',
  "node_modules/swapped/index.ame": "export function get() { return 1; }",
  "lib/waits.ame": "export function get() { yield; return 2; }",
  "lib/early.ame": 'import { get } from "swapped";\nexport const early = get(), isMain = Boolean(import.meta.main);',
  "lib/tally.ts": "export const tally = { value: 0 };\nexport const add = (n: number): number => (tally.value += n);",
  "lib/box.ame": Buffer.from(
    '\uFEFFimport { Channel } from "ame-lang/std";\nexport const box = new Channel<string>(1);\nbox.put("é");',
    "utf16le",
  ),
  "lib/fail.ame": "interface Erased {\n}\nexport function fail() {\n  yield;\n  throw new Error('here');\n}",
  "work.ame": `import { basename } from "node:path";
    export const get = () => basename("/42") + typeof import.meta.dirname;`,
  "old.ame": 'export { next } from "@old/counter";',
  "main.ame": `
    import { pool } from "ame-lang/threads";
    import { next } from "modern";
    import { next as oldNext } from "./old.ame";
    import { box } from "#box";
    import { early, isMain } from "@lib/early.ame";
    import { add, tally } from "./lib/tally.js";
    import { fail } from "./lib/fail.ame?v=1";
    atomic { next(); oldNext(); add(5); blockUntil(false); } orElse { console.log(next(), oldNext(), tally.value); }
    console.log(early, isMain, box.take());
    console.log(pool(new URL("./work.ame", import.meta.url), { threads: 1 }).get().join());
    fail();`,
};

describe.each(Object.entries(BUNDLERS))("%s", (name, bundle) => {
  test.each(/pack$/.test(name) ? [undefined] : [undefined, "weak-rollback"])(
    "follows its own resolver and package.json, embeds workers and maps errors, in mode %s",
    async (mode) => {
      // Rollup needs another plugin to read CommonJS.
      const old = name === "rollup" ? { "old.ame": "export const next = () => 1;" } : {};
      const folder = folderWith({ ...PROGRAM, ...old }, { installed: true });
      expect(await folder.node("--enable-source-maps", await bundle(folder, mode && { mode }))).toEqual({
        status: 1,
        stdout: "1 1 0\n2 false é\n42string\n",
        stderr: expect.stringMatching(/Error: here\n.*lib\/fail\.ame(?:\S*v=1)?:5:(?:9|13)/),
      });
    },
  );

  test("reports a compile error at its place", async () => {
    const folder = folderWith({ "main.ame": "\nx = async a;" });
    await expect(bundle(folder)).rejects.toThrow(/main\.ame[: (]+2:[45][^]*followed by a call/);
  });
});
