// Every `ame run` starts by loading the module hooks, and with them the compiler and Babel. As one file, in place of
// some three hundred, they load in a fraction of the time.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const FOLDER = "dist/compiler/integrations/loader";

function licenceOf(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(`${folder}/${file}`, "utf8")}`;
}

export async function bundleLoader() {
  const { metafile } = await build({
    entryPoints: ["compiler/integrations/loader/hooks.ts"],
    outfile: `${FOLDER}/hooks.js`,
    bundle: true,
    platform: "node",
    format: "esm",
    target: "es2022",
    minify: true,
    lineLimit: 200,
    metafile: true,
    banner: {
      js: `// Holds code from other packages: see hooks.LICENSES.txt.
const require = process.getBuiltinModule("module").createRequire(import.meta.url);`,
    },
  });
  const packages = Object.keys(metafile.inputs).map((path) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0]);
  writeFileSync(`${FOLDER}/hooks.LICENSES.txt`, [...new Set(packages.filter(Boolean))].map(licenceOf).join("\n\n"));
}
