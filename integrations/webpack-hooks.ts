// What webpack and Rspack have in common. A user has only one of them, so these types are our own.
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { UnpluginOptions } from "unplugin";
import { esbuildPlugin } from "./esbuild-plugin.js";
import type { Options } from "./options.js";
import { DIST, OWN_SPECIFIER, ownSpecifier } from "./packages.js";
import { fileOfId, Transformer, type Bundler, type Context } from "./plugin.js";

interface Hook<T> {
  tap(name: string, listener: (value: T) => void): void;
}

interface Request {
  request: string;
  contextInfo: { issuer: string };
}

interface Optimization {
  minimize?: unknown;
  minimizer?: unknown[];
  minimizeOptions?: { javascript?: object | false };
}

interface Compiler {
  context: string;
  options: { entry: unknown; mode?: string; externalsPresets?: { node?: boolean }; optimization: Optimization };
  hooks: { afterEnvironment: Hook<void>; normalModuleFactory: Hook<{ hooks: { beforeResolve: Hook<Request> } }> };
}

interface Native {
  compiler: Compiler;
  loaderContext: { getResolve(options: object): (folder: string, request: string) => Promise<string | false> };
}

export interface WebpackPlugin {
  apply(compiler: object): void;
}

function describe(context: Context, transformer: Transformer): Bundler {
  const { compiler, loaderContext } = context.getNativeBuildContext!() as unknown as Native;
  const { externalsPresets, mode } = compiler.options;
  const resolve: Bundler["resolve"] = async (specifier, importer) =>
    (await loaderContext.getResolve({ dependencyType: "esm" })(dirname(importer), specifier)) || null;
  const build = { platform: externalsPresets?.node ? "node" : "browser", minify: mode === "production" } as const;
  const plugin = esbuildPlugin(transformer.project.options, true);
  return { resolve, workers: { plugin, build, resolve }, exportsCanWait: true, mergesModules: false };
}

/**
 * webpack 5.114's own minifier breaks valid code: it loses `read` in `use({ read })`, and misprints `a(); return void b()`.
 * So Terser, which comes with webpack, takes its place, unless the user has chosen.
 */
function preferTerser({ context, options, hooks }: Compiler): void {
  const { minimizer, minimizeOptions } = options.optimization;
  if (minimizer !== undefined || minimizeOptions?.javascript !== undefined) return;
  hooks.afterEnvironment.tap("ame", () => {
    const { optimization } = options;
    // Rspack and earlier versions of webpack have no such setting.
    if (!optimization.minimize || !optimization.minimizeOptions?.javascript) return;
    const webpack = createRequire(import.meta.url).resolve("webpack", { paths: [context, process.cwd(), DIST] });
    const Terser = createRequire(webpack)("minimizer-webpack-plugin");
    optimization.minimizeOptions.javascript = false;
    optimization.minimizer!.unshift(new Terser());
  });
}

function setUp(compiler: Compiler, transformer: Transformer): void {
  transformer.configure(compiler.context);
  for (const entry of Object.values(compiler.options.entry as Record<string, { import?: string[] }>)) {
    for (const path of entry.import ?? []) transformer.entries.add(fileOfId(resolve(compiler.context, path)) ?? path);
  }
  preferTerser(compiler);
  const { project } = transformer;
  compiler.hooks.normalModuleFactory.tap("ame", ({ hooks }) =>
    hooks.beforeResolve.tap("ame", (data) => {
      const { request, contextInfo } = data;
      if (OWN_SPECIFIER.test(request)) return void (data.request = ownSpecifier(request, project.options));
      const fallback = transformer.fallback(request, contextInfo.issuer);
      if (!fallback) return;
      // By default the bundler knows neither tsconfig's `paths` nor `./x.js` for x.ts.
      const isRenamed = /^\..*\.[cm]?js$/.test(request) && /\.[cm]?ts$/.test(fallback);
      if (isRenamed || project.host.mapped(request, contextInfo.issuer)) data.request = fallback;
    }),
  );
}

/** `create` is unplugin's function for the bundler. */
export function webpackPlugin(
  create: (factory: () => UnpluginOptions) => (options: undefined) => { apply(compiler: never): void },
  options: Options | undefined,
): WebpackPlugin {
  // Wrong options are refused at once, and not when the build starts.
  new Transformer(options);
  return {
    apply(compiler) {
      const transformer = new Transformer(options);
      setUp(compiler as Compiler, transformer);
      create(() => transformer.hooks((context) => describe(context, transformer)))(undefined).apply(compiler as never);
    },
  };
}
