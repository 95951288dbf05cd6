// The package as users get it. Installing needs the registry and takes a while: `npm run test:package`.
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { execute, folderWith, ROOT } from "../support/cli.js";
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

test("from a git URL: the command", { timeout: SLOW }, async () => {
  const folder = folderWith({ ...APP, "package.json": "{}" });
  await succeed(folder.path, "npm", ...INSTALL, `git+${pathToFileURL(ROOT.replace(/\/$/, ""))}`);
  await expectCommandWorks(folder);
});
