// Builds dist/. With --types it also writes the declaration files, which takes longer.
import { execFileSync } from "node:child_process";
import { readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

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

if (process.argv.includes("--types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly"], { stdio: "inherit" });
}
