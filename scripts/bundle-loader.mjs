// Every `ame run` starts by loading the module hooks, and with them the compiler and Babel. As one file with cached
// bytecode, in place of some three hundred, they load in a fraction of the time. See loader/bundled-hooks.ts.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const BUNDLE = "dist/integrations/loader/hooks.bundle";

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}

export async function bundleLoader() {
  const { metafile } = await build({
    entryPoints: ["integrations/loader/hooks.ts"],
    outfile: `${BUNDLE}.txt`,
    bundle: true,
    platform: "node",
    format: "iife",
    globalName: "hooks",
    target: "es2022",
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    define: { "import.meta.url": "$ameUrl" },
    banner: {
      js: '// Holds other packages: see hooks.bundle.licenses.txt.\n(function (require, $ameUrl) { "use strict";',
    },
    footer: { js: "return hooks; })" },
  });
  const packages = Object.keys(metafile.inputs).map((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  writeFileSync(`${BUNDLE}.licenses.txt`, [...new Set(packages.filter(Boolean))].map(licenceOf).join("\n\n"));

  // V8 makes bytecode only for the functions that have run.
  const { initialize, load, script, CACHE } = await import("../dist/integrations/loader/bundled-hooks.js");
  initialize({ options: {} });
  await load(pathToFileURL("runtime/std/library.ame").href, {});
  writeFileSync(CACHE, script.createCachedData());
}
