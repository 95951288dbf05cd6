// The compiler and Babel as one file with cached bytecode, in place of some three hundred, load in a fraction of the
// time. See integrations/compiler.ts.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const BUNDLE = "dist/integrations/compiler.bundle";

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}

const shareDiagnostics = {
  name: "share-diagnostics",
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/diagnostic\.js$/ }, () => ({ path: "ame:diagnostics", external: true })),
};

/** Cached results hold the compiler's output and the text of its messages. */
function identify() {
  const catalogues = readdirSync("compiler/diagnostics").map((name) => `compiler/diagnostics/${name}`);
  const hash = createHash("sha256");
  for (const file of [`${BUNDLE}.txt`, "integrations/project.ts", ...catalogues]) hash.update(readFileSync(file));
  return hash.digest("hex");
}

/** Importing a module of Node's first loads all that it exports lazily. */
const lazyBuiltins = {
  name: "lazy-builtins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: "builtin" }));
    onLoad({ filter: /./, namespace: "builtin" }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule("${path}");`,
    }));
  },
};

/** For the thread that older versions of Node start for the hooks, and which the program waits for. */
function bundleHooks() {
  return build({
    entryPoints: ["integrations/loader/hooks.ts"],
    outfile: "dist/integrations/loader/hooks.bundle.js",
    bundle: true,
    platform: "node",
    format: "esm",
    target: "es2022",
    plugins: [lazyBuiltins],
  });
}

export async function bundleLoader() {
  await bundleHooks();
  const { metafile } = await build({
    entryPoints: ["integrations/compiler-parts.ts"],
    outfile: `${BUNDLE}.txt`,
    bundle: true,
    platform: "node",
    format: "iife",
    globalName: "compiler",
    target: "es2022",
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
    plugins: [shareDiagnostics],
    define: { "import.meta.url": "$ameUrl" },
    banner: {
      js: '// Holds other packages: see compiler.bundle.licenses.txt.\n(function (require, $ameUrl) { "use strict";',
    },
    footer: { js: "return compiler; })" },
  });
  const packages = Object.keys(metafile.inputs).map((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  writeFileSync(`${BUNDLE}.licenses.txt`, [...new Set(packages.filter(Boolean))].map(licenceOf).join("\n\n"));
  writeFileSync(`${BUNDLE}.id`, identify());

  // V8 makes bytecode only for the functions that have run.
  const { script, compiler } = (await import("../dist/integrations/compiler.js")).loadCompiler();
  compiler.compile(readFileSync("runtime/std/library.ame", "utf8"));
  writeFileSync(`${BUNDLE}.cache`, script.createCachedData());
}
