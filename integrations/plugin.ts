// The one plugin behind ame-lang/esbuild, ame-lang/rollup and ame-lang/vite.
import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { BuildOptions, Plugin, PluginBuild } from "esbuild";
import { createEsbuildPlugin, type UnpluginMessage, type UnpluginOptions } from "unplugin";
import { CompileError, type Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { readSource } from "../compiler/base/host.js";
import type { Options } from "./options.js";
import { OWN_SPECIFIER, ownFile, ownSpecifier } from "./packages.js";
import { Project, sourceOf } from "./project.js";
import { embedWorkers, withPrelude, type WorkerSettings } from "./workers.js";

const OWN_FILE = fileURLToPath(import.meta.url);
/** With these, Vite asks for the file itself and not for the module in it. */
const ASSET_QUERY = /[?&](?:raw|url|worker|sharedworker|inline)(?:&|$)/;

function messageOf(diagnostic: Diagnostic): UnpluginMessage {
  const { message, notes, help, file, line, column } = diagnostic;
  const related = notes.map((note) => `${note.file}:${note.line}:${note.column}: ${note.message}`);
  return { message: [message, ...related, help].join("\n"), loc: { file, line, column: column - 1 }, meta: diagnostic };
}

/** esbuild would leave modules in sloppy mode in the other formats, where a failed write no longer throws. */
function keepStrict(settings: BuildOptions): void {
  const js = (settings.banner?.js ?? "").replace(
    /^(#!.*)?\n?/,
    (_, hashbang) => `${hashbang ? `${hashbang}\n` : ""}"use strict";\n`,
  );
  settings.banner = { ...settings.banner, js: js.trimEnd() };
}

/** Every module gets this installation's runtime, since a second copy would be a second scheduler. */
function setUpEsbuild(build: PluginBuild, options: Options, entries: Set<string>): void {
  const ours = Symbol("already seen by ame-lang");
  build.onResolve({ filter: OWN_SPECIFIER }, ({ path, kind, pluginData }) => {
    if (pluginData === ours) return undefined;
    return build.resolve(ownSpecifier(path, options), { kind, resolveDir: dirname(OWN_FILE), pluginData: ours });
  });
  if (!build.initialOptions.bundle) return;
  build.onResolve({ filter: /\.ame$/ }, async ({ path, kind, resolveDir, pluginData }) => {
    if (kind !== "entry-point" || pluginData === ours) return undefined;
    entries.add((await build.resolve(path, { kind, resolveDir, pluginData: ours })).path);
    return undefined;
  });
}

/** The plugin for the bundle of a worker, which starts no workers of its own. */
function pluginForWorkers(options: Options): Plugin {
  return createEsbuildPlugin(() => createPlugin(options, true))(undefined) as Plugin;
}

export function plugin(options: Options = {}): UnpluginOptions {
  return createPlugin(options, false);
}

function createPlugin(options: Options, inWorker: boolean): UnpluginOptions {
  let workerBuild: WorkerSettings["build"] = { platform: "node", sourcemap: true };
  const project = new Project(options);
  const { include = [] } = options;
  const entries = new Set<string>();
  let exportsCanWait = true;
  const fileOf = (id: string): string => (project.compiles(id) ? id : id.replace(/\?.*$/, ""));

  // Rollup and Vite have the same hook, with types of their own.
  async function resolveId(
    this: { resolve(id: string, importer?: string, options?: object): Promise<{ id: string } | null> },
    id: string,
    importer: string | undefined,
    { isEntry }: { isEntry: boolean },
  ): Promise<{ id: string } | string | null> {
    if (isEntry && id.endsWith(".ame")) entries.add((await this.resolve(id, importer, { isEntry }))?.id ?? id);
    if (!OWN_SPECIFIER.test(id)) return null;
    const specifier = ownSpecifier(id, options);
    return (await this.resolve(specifier, importer)) ?? (await this.resolve(specifier, OWN_FILE)) ?? ownFile(specifier);
  }

  return {
    name: "ame",
    enforce: "pre",
    transformInclude: (id) => !id.startsWith("\0") && !ASSET_QUERY.test(id) && project.compiles(fileOf(id)),
    async transform(text, id) {
      const file = fileOf(id);
      try {
        const source = sourceOf(file, text);
        // Whoever imports an entry's exports has to wait for its top level, where the format allows that.
        const entry = entries.has(file) && !(exportsCanWait && /(?:^|[;}])\s*export\b/m.test(source));
        const onInput = (input: string): void => this.addWatchFile(input);
        const settings = (): WorkerSettings => ({
          plugin: pluginForWorkers(options),
          build: workerBuild,
          onInput,
        });
        const workers = inWorker ? null : await embedWorkers(file, source, settings);
        const compiled = project.compile(file, { source: workers?.source ?? source, entry });
        const { code, map, diagnostics, dependencies } = workers ? withPrelude(compiled, source, workers) : compiled;
        for (const dependency of dependencies) this.addWatchFile(dependency);
        if (entries.has(file)) diagnostics.push(...project.check([file]));
        for (const warning of diagnostics) this.warn(messageOf(warning));
        return { code, map: { ...map, sources: [basename(file)] } };
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        for (const found of error.diagnostics) this[found.severity === "error" ? "error" : "warn"](messageOf(found));
        // Only esbuild gets here, and it would go on to parse the source as JavaScript.
        return "";
      }
    },
    esbuild: {
      onLoadFilter: include.length > 0 ? /\.(?:ame|[cm]?[jt]s)$/ : /\.ame$/,
      loader: "js",
      setup(build) {
        const { format, platform, bundle } = build.initialOptions;
        exportsCanWait = format ? format === "esm" : platform === "neutral";
        if (format ? format !== "esm" : bundle && platform !== "neutral") keepStrict(build.initialOptions);
        const { minify, sourcemap, external, alias, target, define, outfile } = build.initialOptions;
        const outdir = outfile ? dirname(outfile) : build.initialOptions.outdir;
        workerBuild = { platform, minify, sourcemap, external, alias, target, define, outdir };
        setUpEsbuild(build, options, entries);
      },
    },
    rollup: { resolveId },
    vite: {
      resolveId,
      configResolved({ build, mode }) {
        if (!build.ssr && mode !== "test") workerBuild = { platform: "browser", minify: Boolean(build.minify) };
      },
      // Vite's bundler refuses a file that is not UTF-8 before any transform sees it.
      load(id) {
        return this.environment.mode === "build" && id.endsWith(".ame") && existsSync(id) ? readSource(id) : null;
      },
      // Pre-bundled and externalised packages never reach a plugin.
      config: () => ({ optimizeDeps: { exclude: ["ame-lang", ...include] }, ssr: { noExternal: include } }),
    },
  };
}
