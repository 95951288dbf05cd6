// The plugin for esbuild, which also bundles the workers for every other bundler.
import { dirname } from "node:path";
import type { BuildOptions, Plugin, PluginBuild } from "esbuild";
import { createEsbuildPlugin } from "unplugin";
import { splitQuery } from "../compiler/base/resolve.js";
import type { Options } from "./options.js";
import { DIST, OWN_SPECIFIER, ownSpecifier } from "./packages.js";
import { Transformer, type Bundler } from "./plugin.js";
import { checkTarget } from "./targets.js";

const OURS = Symbol("already seen by ame-lang");

/** esbuild would leave modules in sloppy mode in the other formats, where a failed write no longer throws. */
function keepStrict(settings: BuildOptions): void {
  const js = (settings.banner?.js ?? "").replace(
    /^(#!.*)?\n?/,
    (_, hashbang) => `${hashbang ? `${hashbang}\n` : ""}"use strict";\n`,
  );
  settings.banner = { ...settings.banner, js: js.trimEnd() };
}

function setUpResolution(build: PluginBuild, transformer: Transformer): void {
  const { project, entries } = transformer;
  // Every module gets this installation's runtime, since a second copy would be a second scheduler.
  build.onResolve({ filter: OWN_SPECIFIER }, ({ path, kind, pluginData }) => {
    if (pluginData === OURS) return undefined;
    return build.resolve(ownSpecifier(path, project.options), { kind, resolveDir: DIST, pluginData: OURS });
  });
  if (!build.initialOptions.bundle) return;
  // An import is a URL, and esbuild takes its escapes literally.
  build.onResolve({ filter: /^\.\.?\/[^?#]*%/ }, ({ path, importer }) => {
    const file = transformer.fallback(splitQuery(path)[0], importer);
    return file ? { path: file, suffix: splitQuery(path)[1] } : undefined;
  });
  build.onResolve({ filter: /\.(?:ame|[cm]?[jt]s)$/ }, async ({ path, kind, resolveDir, pluginData }) => {
    if (kind !== "entry-point" || pluginData === OURS) return undefined;
    entries.add((await build.resolve(path, { kind, resolveDir, pluginData: OURS })).path);
    return undefined;
  });
}

function describe(build: PluginBuild, options: Options, inWorker: boolean): Bundler {
  const { format, platform, bundle = false, outfile, minify, sourcemap, target } = build.initialOptions;
  const { external, alias, define, conditions, mainFields, tsconfig, supported } = build.initialOptions;
  const outdir = outfile ? dirname(outfile) : build.initialOptions.outdir;
  const resolution = { external, alias, conditions, mainFields, tsconfig };
  const settings = { platform, minify, sourcemap, target, supported, define, outdir, ...resolution };
  return {
    async resolve(specifier, importer) {
      const kind = "import-statement";
      const found = await build.resolve(specifier, {
        kind,
        importer,
        resolveDir: dirname(importer),
        namespace: "file",
      });
      if (found.errors.length > 0 || (found.external && !bundle)) return undefined;
      return found.external || found.namespace !== "file" ? null : found.path;
    },
    workers: inWorker ? null : { plugin: esbuildPlugin(options, true), build: settings },
    exportsCanWait: format ? format === "esm" : platform === "neutral",
    mergesModules: bundle,
  };
}

export function esbuildPlugin(options?: Options, inWorker = false): Plugin {
  // Wrong options are refused at once, and not when the build starts.
  new Transformer(options);
  return {
    name: "ame",
    setup(build) {
      const { format, platform, bundle, absWorkingDir } = build.initialOptions;
      const transformer = new Transformer(options);
      transformer.configure(absWorkingDir ?? process.cwd());
      const settled = transformer.project.options;
      if (format ? format !== "esm" : bundle && platform !== "neutral") keepStrict(build.initialOptions);
      setUpResolution(build, transformer);
      build.onStart(() =>
        checkTarget(build.initialOptions).catch(({ message }: Error) => ({ errors: [{ text: message }] })),
      );
      const bundler = describe(build, settled, inWorker);
      const onLoadFilter = settled.include?.length ? /\.(?:ame|[cm]?[jt]s)$/ : /\.ame$/;
      const hooks = { ...transformer.hooks(() => bundler), esbuild: { onLoadFilter, loader: "js" as const } };
      return createEsbuildPlugin(() => hooks)(undefined).setup(build);
    },
  };
}
