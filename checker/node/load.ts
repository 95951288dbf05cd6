// Compiles a program and all that it imports into what the explorer runs.
import { realpathSync } from "node:fs";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { transform, type Plugin } from "esbuild";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import type { Options } from "../../integrations/options.js";
import { OWN_SPECIFIER } from "../../integrations/packages.js";
import { Project, withInlineMap } from "../../integrations/project.js";
import { embedWorkers, withPrelude, type WorkerSettings } from "../../integrations/workers.js";
import { factsOf } from "../../runtime/base/mode-names.js";
import type { Program } from "../search/program.js";
import { bundle } from "../../integrations/bundle/build.js";
import { link } from "../search/link.js";

interface Loaded {
  program: Program;
  warnings: Diagnostic[];
}

function metaOf(file: string): Record<string, string> {
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
  return {
    "import.meta": JSON.stringify(meta),
    __filename: JSON.stringify(file),
    __dirname: JSON.stringify(meta.dirname),
  };
}

async function isSeparated(entry: string, { host }: Project): Promise<boolean> {
  const { separationWarning } = await import("../../compiler/analyze/separation/index.js");
  return entry.endsWith(".ame") && !separationWarning([entry], host);
}

/** Throws a `CompileError` if the program has errors. Uncompiled libraries are bundled too, so each run gets new ones. */
export async function load(file: string, given: Options): Promise<Loaded> {
  readSource(file);
  const entry = realpathSync(file);
  const options: Options = { ...given, instrumentation: "inspectable" };
  const project = new Project(options);
  const sources: [string, string][] = [];
  const warnings: Diagnostic[] = [];
  const plugin = (inWorker: boolean): Plugin => ({
    name: "ame-explore",
    setup(build) {
      build.onResolve({ filter: OWN_SPECIFIER }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /\.(?:ame|[cm]?js)$/ }, async ({ path }) => {
        let contents = readSource(path);
        if (project.compiles(path)) {
          sources.push([displayPath(path), contents]);
          const workers = inWorker ? null : await embedWorkers(path, contents, workerSettings);
          let compiled = project.compile(path, { source: workers?.source ?? contents, entry: path === entry });
          if (workers) compiled = withPrelude(compiled, contents, workers);
          warnings.push(...compiled.diagnostics);
          contents = withInlineMap(compiled, path);
        }
        if (/import\.meta|__(?:file|dir)name/.test(contents)) {
          contents = (await transform(contents, { define: metaOf(path), sourcemap: "inline", sourcefile: path })).code;
        }
        return { contents, loader: "js" };
      });
    },
  });
  const workerSettings = (): WorkerSettings => ({
    plugin: plugin(true),
    build: { platform: "node" },
    inSameThread: true,
    onInput() {},
  });
  const outfile = `${entry}.explored.js`;
  const { files } = await bundle(entry, options, {
    format: "esm",
    platform: "node",
    outfile,
    sourcemap: "inline",
    sourcesContent: false,
    define: metaOf(entry),
    plugins: [plugin(false)],
  });
  const code = `${link(files[0].text)}\n//# sourceURL=${pathToFileURL(outfile).href}`;
  // Files are loaded in whatever order they are read.
  sources.sort(([a], [b]) => (a < b ? -1 : 1));
  const { mode = "strong" } = options;
  const separated = mode !== "strong" && factsOf(mode).retries && (await isSeparated(entry, project));
  return { program: { mode, code, separated, sources: Object.fromEntries(sources) }, warnings };
}
