// The package as users get it. Installing needs the registry and takes a while: `npm run test:package`.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { execute, folderWith, ROOT } from "../support/cli.js";
import { startEditor } from "../editor/client.js";
import { openInTsServer, typedProject } from "../editor/tsserver.js";
import { APP } from "../tools/programs.js";

const SLOW = 900_000;
const INSTALL = ["install", "--prefer-offline", "--no-audit", "--no-fund"];
let packed, tarball;

async function succeed(cwd, command, ...args) {
  const { status, stdout, stderr } = await execute(command, args, { cwd, timeout: SLOW });
  expect(status, `${command} ${args.join(" ")}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

async function expectCommandWorks({ path }) {
  expect(await succeed(path, "npx", "--no", "ame", "run", "main.ame")).toBe("got 42\n");
  await succeed(path, "npx", "--no", "ame", "bundle", "main.ame", "--outfile=bundle.js");
  rmSync(join(path, "node_modules"), { recursive: true });
  expect(await succeed(path, "node", "bundle.js")).toBe("got 42\n");
}

beforeAll(async () => {
  packed = mkdtempSync(join(tmpdir(), "ame-pack-"));
  await succeed(ROOT, "npm", "pack", "--pack-destination", packed);
  tarball = join(packed, readdirSync(packed)[0]);
}, SLOW);
afterAll(() => rmSync(packed, { recursive: true, force: true }));

test("publint and attw find nothing wrong", { timeout: SLOW }, async () => {
  expect(await succeed(ROOT, "node_modules/.bin/publint", "run", tarball, "--strict")).toContain("All good");
  await succeed(ROOT, "node_modules/.bin/attw", tarball);
});

test("from the tarball: the loader, esbuild, Vite, the types and the command", { timeout: SLOW }, async () => {
  const folder = folderWith({
    ...APP,
    "package.json": "{}",
    "build.mjs": `
      import { build } from "esbuild";
      import ame from "ame-lang/esbuild";
      for (const [format, outfile] of [["esm", "esm.mjs"], ["cjs", "cjs.cjs"], ["iife", "iife.js"]]) {
        await build({ entryPoints: ["app.mjs"], bundle: true, format, outfile, plugins: [ame()] });
      }`,
    "vite.config.mjs": `
      import ame from "ame-lang/vite";
      export default { plugins: [ame()], build: { lib: { entry: "app.mjs", formats: ["es"], fileName: () => "vite.mjs" } } };`,
    "typed.mts": `
      import { compile } from "ame-lang";
      import { Channel } from "ame-lang/std";
      import ame from "ame-lang/esbuild";
      export const code: string = compile("yield;", { mode: "weak" }).code;
      export const taken: number = new Channel<number>(1).take();
      // @ts-expect-error There is no such mode.
      ame({ mode: "fast" });`,
  });
  const run = (...command) => succeed(folder.path, ...command);
  await run("npm", ...INSTALL, tarball, "vite@8");
  expect(await run("node", "--import", "ame-lang/register", "app.mjs")).toBe("got 42\n");
  await run("node", "build.mjs");
  await run("node_modules/.bin/vite", "build");
  for (const file of ["esm.mjs", "cjs.cjs", "iife.js", "dist/vite.mjs"])
    expect(await run("node", file)).toBe("got 42\n");
  await run("node_modules/.bin/tsc", "--noEmit", "--strict", "--module", "nodenext", "typed.mts");
  await expectCommandWorks(folder);
});

test("from the tarball: Prettier and ESLint", { timeout: SLOW }, async () => {
  const folder = folderWith({
    "package.json": '{ "type": "module" }',
    ".prettierrc": '{ "plugins": ["ame-lang/prettier"] }',
    "eslint.config.js": `
      import js from "@eslint/js";
      import ame from "ame-lang/eslint";
      import typescript from "typescript-eslint";
      export default [js.configs.recommended, ...typescript.configs.recommended, ame.configs.recommended];`,
    "main.ame": "export const t=async{atomic{yield}orElse{const unused:number=1}} // kept",
  });
  const run = (...command) => succeed(folder.path, ...command);
  await run("npm", ...INSTALL, tarball, "prettier@3", "eslint@10", "@eslint/js@10", "typescript-eslint@8");
  await run("node_modules/.bin/prettier", "--write", ".");
  expect(folder.read("main.ame")).toBe(
    "export const t = async {\n  atomic {\n    yield;\n  } orElse {\n    const unused: number = 1;\n  }\n}; // kept\n",
  );
  const { stdout } = await execute("node_modules/.bin/eslint", ["--format=json", "."], { cwd: folder.path });
  expect(JSON.parse(stdout).flatMap(({ messages }) => messages)).toMatchObject([
    { ruleId: "ame/yield-under-atomic", line: 3, column: 5 },
    { ruleId: "@typescript-eslint/no-unused-vars", line: 5, column: 11 },
  ]);
});

test("from the tarball: the check and both servers follow the project's TypeScript 5", { timeout: SLOW }, async () => {
  const folder = folderWith({
    ...typedProject([{ name: "ame-lang/typescript-plugin" }]),
    // Version 5 is not strict unless asked, and sees all the types that are installed.
    "old/tsconfig.json": '{ "compilerOptions": { "typeRoots": ["types"] } }',
    "old/types/globals/index.d.ts": "declare const provided: number;",
    "old/main.ame": "export function f(x) { yield; return x; }\nexport const text: string = provided;\n",
  });
  await succeed(folder.path, "npm", ...INSTALL, tarball, "typescript@5.5");
  const command = folder.file("node_modules/ame-lang/dist/cli/main.js");
  const { stdout } = await execute(process.execPath, [command, "check", "old", "--json"], { cwd: folder.path });
  expect(JSON.parse(stdout).diagnostics).toMatchObject([{ line: 2, message: expect.stringContaining("TS2322") }]);

  const editor = await startEditor(folder.path, { command });
  await editor.type("old/main.ame");
  const errors = (found) => found.filter(({ severity }) => severity === 1);
  expect(errors(await editor.diagnostics("old/main.ame", (found) => errors(found).length > 0))).toMatchObject([
    { code: 2322 },
  ]);
  await editor.close();

  const ask = openInTsServer(folder.file("app.ts"), { typescript: folder.file("node_modules/typescript") });
  expect(await ask("semanticDiagnosticsSync")).toMatchObject([{ code: 2322 }]);
});

test("the extension packs, with a server plugin that needs nothing installed", { timeout: SLOW }, async () => {
  const folder = folderWith(typedProject(), { installed: true });
  await succeed(join(ROOT, "editor"), "npm", ...INSTALL);
  await succeed(join(ROOT, "editor"), "npm", "run", "pack", "--", join(packed, "ame.vsix"));
  await succeed(packed, "unzip", "-q", "ame.vsix");
  const flags = ["--globalPlugins", "ame-typescript-plugin", "--pluginProbeLocations", join(packed, "extension")];
  expect(await openInTsServer(folder.file("app.ts"), { flags })("semanticDiagnosticsSync")).toMatchObject([
    { code: 2322 },
  ]);
});

test("from a git URL: the command", { timeout: SLOW }, async () => {
  const folder = folderWith({ ...APP, "package.json": "{}" });
  await succeed(folder.path, "npm", ...INSTALL, `git+${pathToFileURL(ROOT.replace(/\/$/, ""))}`);
  await expectCommandWorks(folder);
});
