// Builds the playground as static files. The package has to be built first.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { REPORT_STYLE } from "../dist/checker/report/html/style.js";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const ROOT = join(HERE, "..");
const PROGRAMS = ["bank.ame", "bounded-queue.ame", "philosophers.ame"];
const REGIONS = ["delayed-write-back.ame", "privatization.ame", "resize.ame", "zombie.ame"];

/** The page holds one file, so a module that an example imports takes the place of its import. */
function textOf(file) {
  return readFileSync(file, "utf8")
    .replaceAll("\r\n", "\n")
    .replace(/^import .* from "(\.\/.*)";$/gm, (_, path) => `\n${textOf(join(file, "..", path)).trimEnd()}`);
}

function examples() {
  const filesIn = (folder) => readdirSync(join(ROOT, "examples", folder)).map((file) => join(folder, file));
  const groups = {
    Anomalies: filesIn("anomalies"),
    Regions: REGIONS.map((file) => join("regions", file)),
    Mistakes: filesIn("mistakes"),
    Programs: PROGRAMS,
  };
  return Object.entries(groups).flatMap(([group, files]) =>
    files.map((file) => ({
      group,
      name: basename(file, ".ame") + (group === "Regions" ? " with a region" : ""),
      source: textOf(join(ROOT, "examples", file)),
    })),
  );
}

/** The page imports the package's sources for their types, but needs what is built: that has the standard library. */
const useBuiltPackage = {
  name: "use-built-package",
  setup(bundler) {
    // The compiler's host reads the disk, which a page does not have.
    bundler.onResolve({ filter: /\/host\.js$/ }, ({ path, resolveDir }) => {
      const isCompilers = join(resolveDir, path) === join(ROOT, "dist/compiler/base/host.js");
      return isCompilers ? { path: join(ROOT, "dist/compiler/base/host.browser.js") } : undefined;
    });
    bundler.onResolve({ filter: /^\.\.\// }, ({ path, importer, kind }) => {
      if (!importer.startsWith(HERE)) return undefined;
      return bundler.resolve(`./${join("dist", relative(ROOT, join(HERE, path)))}`, { resolveDir: ROOT, kind });
    });
  },
};

export async function buildPlayground(outdir) {
  await build({
    entryPoints: [join(HERE, "main.ts"), join(HERE, "worker.ts")],
    outdir,
    bundle: true,
    format: "esm",
    // Names stay, since the explorer shows them.
    minifyWhitespace: true,
    define: { EXAMPLES: JSON.stringify(examples()), "process.env": "{}" },
    plugins: [useBuiltPackage],
  });
  for (const file of ["index.html", "style.css"]) copyFileSync(join(HERE, file), join(outdir, file));
  writeFileSync(join(outdir, "report.css"), REPORT_STYLE);
}
