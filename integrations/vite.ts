import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createVitePlugin } from "unplugin";
import type { Plugin, ResolvedConfig } from "vite";
import { displayPath, readSource } from "../compiler/base/host.js";
import type { Options } from "./options.js";
import { Transformer } from "./plugin.js";
import { describe, resolveId, type Resolving } from "./rollup-hooks.js";
import { checkTarget } from "./targets.js";

export type { Options };

/** Vite 5 has no environments, and says in each call whether a module is for the server. */
type Context = Resolving & { environment?: { name: string; config: { consumer: string } }; ssr?: boolean };

/** A module that is evaluated again, or no longer imported, has its earlier tasks cancelled. */
function hotHeader(file: string): string {
  const name = JSON.stringify(displayPath(file));
  return `import * as $ameHot from "ame-lang/runtime/hot"; $ameHot.replace(${name}); import.meta.hot?.prune(() => $ameHot.remove(${name}));`;
}

export default function ame(options?: Options): Plugin {
  const transformer = new Transformer(options);
  let config: ResolvedConfig;
  const hooks = transformer.hooks((given) => {
    const context = given as unknown as Context;
    const isTest = config.plugins.some(({ name }) => /^vitest\b/.test(name));
    const isServer = context.environment ? context.environment.config.consumer === "server" : context.ssr;
    // A test with a simulated DOM is a client to Vite, but runs in Node.
    const build =
      isServer || isTest
        ? ({ platform: "node", sourcemap: true } as const)
        : ({ platform: "browser", minify: config.command === "build" && Boolean(config.build.minify) } as const);
    return {
      ...describe(context, transformer, build),
      name: context.environment?.name ?? String(isServer),
      mergesModules: config.command === "build",
      header: config.command === "serve" && !isTest ? hotHeader : undefined,
    };
  });
  const plugin = createVitePlugin(() => hooks)(undefined) as Plugin;
  const transform = plugin.transform as Extract<Plugin["transform"], (...args: never) => unknown>;
  return {
    ...plugin,
    resolveId: resolveId(transformer) as Plugin["resolveId"],
    transform(code, id, options) {
      const context = this.environment ? this : Object.assign(Object.create(this), { ssr: options?.ssr });
      return transform.call(context, code, id, options);
    },
    // Vite's bundler refuses a file that is not UTF-8 before any transform sees it.
    load: (id) => (config.command === "build" && id.endsWith(".ame") && existsSync(id) ? readSource(id) : null),
    config({ root = "." }, { command }) {
      transformer.configure(resolve(root));
      // Pre-bundled and externalised packages never reach a plugin. The development server cannot load CommonJS.
      const names = transformer.project.inclusion.packageNames(command === "serve");
      return { optimizeDeps: { exclude: ["ame-lang", ...names] }, ssr: { noExternal: names } };
    },
    async configResolved(resolved) {
      config = resolved;
      if (config.command === "build") await checkTarget({ target: config.build.target || undefined });
    },
  };
}
