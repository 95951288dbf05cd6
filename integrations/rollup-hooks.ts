// What Rollup and Vite have in common. Each has types of its own for it.
import { esbuildPlugin } from "./esbuild-plugin.js";
import { DIST, OWN_SPECIFIER, ownFile, ownSpecifier } from "./packages.js";
import { fileOfId, type Bundler, type Transformer } from "./plugin.js";
import type { WorkerSettings } from "./workers.js";

interface Resolved {
  id: string;
  external?: boolean | "absolute" | "relative";
}

export interface Resolving {
  resolve(id: string, importer?: string, options?: object): Promise<Resolved | null>;
}

type ResolveId = (
  this: Resolving,
  id: string,
  importer: string | undefined,
  options: { isEntry: boolean },
) => Promise<Resolved | string | null>;

export function resolveId(transformer: Transformer): ResolveId {
  return async function (id, importer, options) {
    const ask = (specifier: string, from = importer): Promise<Resolved | null> =>
      this.resolve(specifier, from, { ...options, skipSelf: true });
    if (OWN_SPECIFIER.test(id)) {
      const specifier = ownSpecifier(id, transformer.project.options);
      return (await ask(specifier)) ?? (await ask(specifier, `${DIST}/index.js`)) ?? ownFile(specifier);
    }
    const entry = options.isEntry && fileOfId((await ask(id))?.id ?? id);
    if (entry) transformer.entries.add(entry);
    const fallback = transformer.fallback(id, importer);
    return fallback ? ((await ask(id)) ?? fallback) : null;
  };
}

export function describe(context: Resolving, transformer: Transformer, build: WorkerSettings["build"]): Bundler {
  const resolve: Bundler["resolve"] = async (specifier, importer) => {
    const found = await context.resolve(specifier, importer, { skipSelf: true });
    return found?.external ? null : found?.id;
  };
  const plugin = esbuildPlugin(transformer.project.options, true);
  return { resolve, workers: { plugin, build, resolve }, exportsCanWait: true, mergesModules: true };
}
