// Builds dist/. With --types it also writes the declaration files, which takes longer.
import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import { build } from "esbuild";
import { bundleLoader } from "./bundle-loader.mjs";
import { inlineConstants } from "./inline-constants.mjs";

const sources = ["compiler", "runtime", "cli"].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
);

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: sources.filter((file) => file.endsWith(".ts") && !file.endsWith(".d.ts")),
  outdir: "dist",
  outbase: ".",
  format: "esm",
  target: "es2022",
});
await bundleLoader();

const isHot = (file) => /^runtime\/(core|memory|builtins|stepped|modes)\/.*\.ts$/.test(file);
inlineConstants(sources.filter(isHot).map((file) => `dist/${file.replace(/ts$/, "js")}`));

// The standard library is written in the dialect, so the compiler that was just built compiles it.
const { compile } = await import("../dist/compiler/index.js");
const library = readFileSync("runtime/std/library.ame", "utf8");
for (const [name, instrumentation, entry] of [
  ["library", "lean", "strong"],
  ["library.stepped", "inspectable", "stepped"],
]) {
  const { code } = compile(library, {
    filename: "ame-lang/std.ame",
    instrumentation,
    runtime: `../entries/${entry}.js`,
  });
  writeFileSync(`dist/runtime/std/${name}.js`, code.replace("ame-lang/runtime/inspect", "../entries/inspect.js"));
  copyFileSync(`runtime/std/${name}.d.ts`, `dist/runtime/std/${name}.d.ts`);
}

if (process.argv.includes("--types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly"], { stdio: "inherit" });
} else {
  // Every task's type comes from the standard library, so a project that uses this build needs at least those.
  const { transpileDeclaration } = createRequire(import.meta.url)("typescript");
  const needed = new Set(["runtime/std/index", "runtime/threads/index"]);
  for (const name of needed) {
    if (!sources.includes(`${name}.ts`)) continue;
    const { outputText } = transpileDeclaration(readFileSync(`${name}.ts`, "utf8"), {});
    writeFileSync(`dist/${name}.d.ts`, outputText.replace(/^import ".*\n/gm, ""));
    for (const [, path] of outputText.matchAll(/from "(\..*)\.js"/g)) needed.add(posix.join(name, "..", path));
  }
}
