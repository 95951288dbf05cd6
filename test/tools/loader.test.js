// What Node promises a program has to hold under the loader too.
import { expect, test } from "vitest";
import { AME, execute, folderWith } from "../support/cli.js";

const ok = (stdout) => ({ status: 0, stdout, stderr: "" });

const PROJECT = {
  "package.json": JSON.stringify({
    type: "module",
    imports: { "#get": { custom: "./lib/waits.ame", default: "./lib/returns.ame" } },
    ame: { include: ["./lib/*.ts"], strict: true },
  }),
  "tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./lib/*"] } } }',
  "lib/waits.ame": "export function get() { yield; return 2; }",
  "lib/returns.ame": "export function get() { return 1; }",
  "lib/early.ame": 'import { get } from "#get";\nexport const early = get(), { main } = import.meta;',
  "lib/tally.ts": `enum Step { One = 1 }
    const blockUntil = (n: number) => n;
    export const tally = { value: 0 }, add = (): number => (tally.value += blockUntil(Step.One));`,
  "main.ame": `
    import { early, main } from "@/early.ame?v=1";
    import { add, tally } from "./lib/tally.js";
    atomic { add(); blockUntil(false); } orElse {}
    console.log(early, tally.value, Boolean(main));`,
};

test("run, compile and bundle find the same files, with Node's conditions and the options in package.json", async () => {
  const folder = folderWith(PROJECT, { installed: true });
  const ame = (...args) => folder.node("-C", "custom", AME, ...args);
  expect(await ame("run", "main.ame")).toEqual(ok("2 0 false\n"));
  expect(await ame("compile", "main.ame", "--outdir", "out")).toEqual(ok(""));
  expect(await folder.node("out/main.js")).toEqual(ok("2 0 false\n"));
  expect(await ame("bundle", "main.ame", "-o", "out.mjs")).toEqual(ok(""));
  expect((await folder.node("out.mjs")).stdout).toMatch(/^2 0 /);
});

test("flags win over package.json, and a .ts file that is not included loads as a library", async () => {
  const folder = folderWith({
    ...PROJECT,
    "lib/tally.ts": "export const tally = { value: 0 }, add = (): number => ++tally.value;",
  });
  const { status, stdout, stderr } = await folder.ame("run", "main.ame", "--include", "./nothing.js", "--no-strict");
  expect([status, stdout]).toEqual([0, "1 1 false\n"]);
  expect(stderr).toMatch(/\[include-path-not-found\][^]*rolled back/);
});

test("the entry may wait in a function that it reaches through uncompiled code", async () => {
  const folder = folderWith({
    ...PROJECT,
    "index.js": 'export * from "./lib/waits.ame";',
    "main.ame": 'import { get } from "./index.js";\nif (import.meta.main) console.log(get());',
  });
  expect(await folder.ame("run", "main.ame")).toEqual(ok("2\n"));
});

test("a CommonJS entry is require.main, and its workers have Node's flags and a main module", async () => {
  const folder = folderWith({
    "main.cjs": `console.log(require.main === module);
      new (require("node:worker_threads").Worker)("./worker.ame").on("message", console.log);`,
    "worker.ame": `import { parentPort } from "node:worker_threads";
      parentPort.postMessage([import.meta.main, globalThis.preloaded, typeof gc].join());`,
    "preload.cjs": "globalThis.preloaded = true;",
  });
  const flags = ["--max-old-space-size=500", "--require", "./preload.cjs", "--expose-gc"];
  expect(await folder.node(...flags, AME, "run", "main.cjs")).toEqual(ok("true\ntrue,true,function\n"));
});

test("require gives the compiled module that import gives, or says that it cannot", async () => {
  const folder = folderWith(
    {
      "counter.ame": "export let n = 0;\nexport function bump() { n++; }",
      "undo.ame":
        'import { bump, n } from "./counter.ame";\natomic { bump(); blockUntil(false); } orElse { console.log(n); }',
      "outer.ame": 'export { inner } from "./inner.ame";',
      "inner.ame": "import './first.cjs';\nimport { n } from './counter.ame';\nexport const inner: number = n;",
      "first.cjs": "console.log('first');",
      "circle.ame": 'import "./circle.ame";\nexport const word = "circle";',
      "main.cjs": `require("./counter.ame").bump();
        console.log(require("./outer.ame").inner);
        try { console.log(require("./circle.ame").word); } catch (error) { console.log(error.diagnostics[0].code); }
        import("./undo.ame");`,
    },
    { installed: true },
  );
  const result = await execute(process.execPath, ["--import", "ame-lang/register", "main.cjs"], { cwd: folder.path });
  expect(["circle", "require-of-module"].map((word) => ok(`first\n1\n${word}\n1\n`))).toContainEqual(result);
});

const LAZY = {
  "node_modules/lazy/package.json": "{}",
  "node_modules/lazy/index.js": `exports.settings = { language: "en" };
    exports.use = () => require("./fr.js");
    exports.patch = () => require("other");`,
  "node_modules/lazy/fr.js": 'require("./index.js").settings.language += "+fr";',
  "node_modules/other/index.js": "globalThis.patched = true;",
  "main.ame": `import lazy from "lazy";
    atomic { lazy.use(); blockUntil(false); } orElse { console.log(lazy.settings.language); }
    lazy.use();
    lazy.use();
    console.log(lazy.settings.language);
    atomic { lazy.patch(); blockUntil(false); } orElse {}`,
};

test("a file first required in a fragment is unloaded by a rollback, or else the rollback warns", async () => {
  const folder = folderWith(LAZY);
  const run = await folder.ame("run", "main.ame", "--include", "lazy");
  expect(run).toMatchObject({ stdout: "en\nen+fr\n", stderr: expect.stringMatching(/^.*lazy\/index\.js:3:.*\n$/) });
  await folder.ame("bundle", "main.ame", "--include", "lazy", "-o", "out.cjs");
  expect((await folder.node("out.cjs")).stderr).toMatch(/lazy\/fr\.js:1:1[^]*lazy\/index\.js:3:/);
});

test.each(["out.cjs", "out.mjs"])("import.meta in %s describes the bundle", async (name) => {
  const folder = folderWith({
    "library.mjs": 'if (import.meta.main) console.log("wrongly");',
    "main.ame": "import './library.mjs';\nconsole.log(import.meta.main, import.meta.dirname, import.meta.filename);",
    "other.mjs": `import "./${name}";`,
  });
  await folder.ame("bundle", "main.ame", "-o", name);
  expect(await folder.node(name)).toEqual(ok(`true ${folder.path} ${folder.file(name)}\n`));
  expect((await folder.node("other.mjs")).stdout).toMatch(/^false /);
});
