// Packs the extension as ame.vsix, in this folder or at the path given.
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { bundleServerPlugin } from "../scripts/build-tools.mjs";

const here = (name) => join(import.meta.dirname, name);
const manifest = JSON.parse(readFileSync(here("package.json"), "utf8"));
const { version, contributes } = manifest;
const [{ name }] = contributes.typescriptServerPlugins;
const stage = mkdtempSync(join(tmpdir(), "ame-extension-"));

function licences(bundles) {
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  return [...folders].map((folder) => {
    const file = readdirSync(folder).find((it) => /^licen[cs]e/i.test(it));
    return `${folder.split("node_modules/").at(-1)}\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
  });
}

try {
  for (const file of ["README.md", "ame.tmLanguage.json", "language-configuration.json"])
    cpSync(here(file), join(stage, file));
  cpSync(here("../LICENSE"), join(stage, "LICENSE"));
  const options = { bundle: true, platform: "node", format: "cjs", external: ["vscode"], metafile: true };
  // TypeScript's server looks for a plugin among the extension's packages.
  const plugin = join(stage, "node_modules", name);
  const bundles = await Promise.all([
    build({ ...options, entryPoints: [here("extension.mjs")], outfile: join(stage, manifest.main) }),
    bundleServerPlugin(join(plugin, "index.js"), options),
  ]);
  writeFileSync(join(plugin, "package.json"), JSON.stringify({ name, version }));
  writeFileSync(join(stage, "third-party-licenses.txt"), licences(bundles).join("\n\n"));
  writeFileSync(join(stage, ".vscodeignore"), "");
  const packed = { ...manifest, scripts: undefined, devDependencies: undefined, dependencies: { [name]: version } };
  writeFileSync(join(stage, "package.json"), JSON.stringify(packed, undefined, 2));
  const packagePath = resolve(process.argv[2] ?? here("ame.vsix"));
  await createVSIX({ cwd: stage, packagePath, useYarn: false, allowMissingRepository: true });
} finally {
  rmSync(stage, { recursive: true, force: true });
}
