// Compiles a program and all that it imports into what the explorer runs.
import { realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { transform, type Loader, type Plugin } from "esbuild";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import type { Options } from "../../integrations/options.js";
import { nearestManifest, OWN_SPECIFIER } from "../../integrations/packages.js";
import { Project, withInlineMap } from "../../integrations/project.js";
import { embedWorkers, withPrelude, type WorkerSettings } from "../../integrations/workers.js";
import { factsOf } from "../../runtime/base/mode-names.js";
import { WATCHED, type Program } from "../search/program.js";
import { bundle } from "../../integrations/bundle/build.js";
import { link } from "../search/link.js";
import { delayImports } from "./imports.js";
import { Mocks, type MockOptions } from "./mocks.js";

interface Loaded {
  program: Program;
  warnings: Diagnostic[];
}

function metaOf(file: string, main: boolean): Record<string, string> {
  const meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file), main };
  return {
    "import.meta": JSON.stringify(meta),
    __filename: JSON.stringify(file),
    __dirname: JSON.stringify(meta.dirname),
  };
}

/** A file's own names for itself, which a bundle would otherwise share. Plain code gets Node's modules watched. */
function namesFor(file: string, main: boolean, isPlain: boolean): Record<string, string> {
  return {
    ...metaOf(file, main),
    "import.meta.resolve": "require.resolve",
    "require.main": main ? "module" : "undefined",
    ...(isPlain ? { "process.getBuiltinModule": "require.watched" } : {}),
  };
}

function isCommonJs(file: string, code: string): boolean {
  if (/\.c[jt]s$/.test(file)) return true;
  return /\.[jt]s$/.test(file) && nearestManifest(file)?.type !== "module" && !/^(?:import|export|await)\b/m.test(code);
}

const byName = (texts: [string, string][]): Record<string, string> =>
  Object.fromEntries(texts.sort(([a], [b]) => (a < b ? -1 : 1)));

async function isSeparated(entry: string, project: Project): Promise<boolean> {
  if (!entry.endsWith(".ame")) return false;
  if (factsOf(project.options.mode).needs === "separated") return project.check([entry]).length === 0;
  const { separationWarning } = await import("../../compiler/analyze/separation/index.js");
  return !separationWarning([entry], project.host);
}

/** Throws a `CompileError` if the program has errors. Uncompiled libraries are bundled too, so each run gets new ones. */
export async function load(file: string, { mock = {}, ...given }: Options & MockOptions): Promise<Loaded> {
  readSource(file);
  const entry = realpathSync(file);
  const options: Options = { ...given, instrumentation: "inspectable" };
  const project = new Project(options);
  const mocks = new Mocks(mock, entry, project.host);
  const sources: [string, string][] = [];
  const uncompiled: [string, string][] = [];
  const warnings: Diagnostic[] = [];
  const plugin = (inWorker: boolean): Plugin => ({
    name: "ame-explore",
    setup(build) {
      if (!inWorker) delayImports(build);
      build.onResolve({ filter: /./ }, ({ path, importer, kind }) => {
        if (kind === "entry-point") return undefined;
        const standIn = mocks.find(path, importer);
        if (standIn !== undefined) return { path: standIn };
        if (OWN_SPECIFIER.test(path)) return { path, external: true };
        return isBuiltin(path) && !project.compiles(importer) ? { path: WATCHED + path, external: true } : undefined;
      });
      build.onLoad({ filter: /\.(?:ame|[cm]?[jt]s|[jt]sx)$/ }, async ({ path }) => {
        let contents = readSource(path);
        const main = path === entry;
        const isPlain = !project.compiles(path);
        if (isPlain) uncompiled.push([displayPath(path), contents]);
        else {
          sources.push([displayPath(path), contents]);
          const workers = inWorker ? null : await embedWorkers(path, contents, workerSettings);
          let compiled = project.compile(path, { source: workers?.source ?? contents, entry: main, main });
          if (workers) compiled = withPrelude(compiled, contents, workers);
          warnings.push(...compiled.diagnostics);
          contents = withInlineMap(compiled, path);
        }
        const loader = isPlain ? (/(?:ts|[jt]sx)$/.exec(path)?.[0] as Loader | undefined) : undefined;
        // A bundle renames classes, and an error's name is often its class's.
        const keepNames = isPlain && /\bclass\b|\.name\b/.test(contents);
        if (!keepNames && !/import\.meta|__(?:file|dir)name|require\.main|getBuiltinModule/.test(contents)) {
          return { contents, loader: loader ?? "js" };
        }
        const settings = { define: namesFor(path, main, isPlain), loader, keepNames, sourcefile: path };
        // A file that does not parse is reported by the build, with its line.
        const named = await transform(contents, { ...settings, sourcemap: "inline" }).catch(() => null);
        return named ? { contents: named.code, loader: "js" } : { contents, loader: loader ?? "js" };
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
    define: metaOf(entry, true),
    supported: { "dynamic-import": false, using: false },
    plugins: [plugin(false)],
  });
  mocks.checkAllUsed();
  const isStrict = sources.length !== 0 || !uncompiled.every(([file, text]) => isCommonJs(resolve(file), text));
  const code = `${link(files[0].text, isStrict)}\n//# sourceURL=${pathToFileURL(outfile).href}`;
  const { mode = "strong" } = options;
  const separated = mode !== "strong" && factsOf(mode).retries && (await isSeparated(entry, project));
  const commonJs = isCommonJs(entry, readSource(entry));
  const unseen = warnings
    .filter(({ code }) => code === "legacy-match")
    .map(({ message, file, line, column }) => ({ message, site: `${file}:${line}:${column}` }));
  // Files are loaded in whatever order they are read.
  return {
    program: { mode, code, separated, commonJs, unseen, sources: byName(sources), uncompiled: byName(uncompiled) },
    warnings,
  };
}
