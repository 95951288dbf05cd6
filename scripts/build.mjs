// Builds dist/. With --types it also writes the declaration files, which takes longer.
import { execFileSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { posix } from "node:path";
import { build } from "esbuild";
import { buildTools } from "./build-tools.mjs";
import { bundleLoader } from "./bundle-loader.mjs";
import { inlineConstants } from "./inline-constants.mjs";

const sources = ["runtime", "compiler", "integrations", "checker", "cli"].flatMap((folder) =>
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

// The door to each weak mode is the same but for its name.
const { MODE_NAMES } = await import("../dist/runtime/base/mode-names.js");
for (const mode of MODE_NAMES.filter((name) => name !== "strong")) {
  const exports = 'export * from "./stepped.js";\n';
  const name = mode.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const imports = `import { useMode } from "../stepped/machine.js";\nimport { ${name} } from "../modes/${mode}.js";\n`;
  writeFileSync(`dist/runtime/entries/${mode}.js`, `${imports}${exports}useMode(${name});\n`);
  writeFileSync(`dist/runtime/entries/${mode}.d.ts`, exports);
}
await bundleLoader();
await buildTools();

const isHot = (file) => /^runtime\/(base|memory|tasks|builtins|lean|stepped|modes)\/.*\.ts$/.test(file);
inlineConstants(sources.filter(isHot).map((file) => `dist/${file.replace(/ts$/, "js")}`));

// The standard library is written in the dialect, so the compiler that was just built compiles it.
const { compile } = await import("../dist/compiler/index.js");
const library = sources
  .filter((file) => /^runtime\/std\/.*\.ame$/.test(file))
  .map((file) => posix.basename(file, ".ame"));
for (const name of library) {
  for (const [suffix, instrumentation, entry] of [
    ["", "lean", "strong"],
    [".stepped", "inspectable", "stepped"],
  ]) {
    const { code } = compile(readFileSync(`runtime/std/${name}.ame`, "utf8"), {
      filename: "ame-lang/std.ame",
      instrumentation,
      runtime: `../entries/${entry}.js`,
    });
    const linked = code
      .replace("ame-lang/runtime/inspect", "../entries/inspect.js")
      .replace(/from "\.\/([\w-]+)\.js"/g, (text, other) =>
        library.includes(other) ? `from "./${other}${suffix}.js"` : text,
      );
    writeFileSync(`dist/runtime/std/${name}${suffix}.js`, linked);
    copyFileSync(`runtime/std/${name}${suffix}.d.ts`, `dist/runtime/std/${name}${suffix}.d.ts`);
  }
}

if (process.argv.includes("--types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly"], { stdio: "inherit" });
} else {
  // Every task's type comes from the standard library, so a project that uses this build needs at least those.
  const { transpileDeclaration } = createRequire(import.meta.url)("typescript");
  const needed = new Set(["runtime/std/index", "runtime/threads/index", "runtime/model/index"]);
  for (const name of needed) {
    if (!sources.includes(`${name}.ts`)) continue;
    const { outputText } = transpileDeclaration(readFileSync(`${name}.ts`, "utf8"), {});
    writeFileSync(`dist/${name}.d.ts`, outputText.replace(/^import ".*\n/gm, ""));
    for (const [, path] of outputText.matchAll(/from "(\..*)\.js"/g)) needed.add(posix.join(name, "..", path));
  }
}
