import type { Plugin } from "rollup";
import { createRollupPlugin } from "unplugin";
import { readSource } from "../compiler/base/host.js";
import type { Options } from "./options.js";
import { fileOfId, Transformer } from "./plugin.js";
import { describe, resolveId, type Resolving } from "./rollup-hooks.js";

export type { Options };

/** Rollup would take the query for a part of the file's name. */
function load(id: string): string | null {
  const file = /\.ame[?#]/.test(id) && fileOfId(id);
  return file ? readSource(file) : null;
}

export default function ame(options?: Options): Plugin {
  const transformer = new Transformer(options);
  // Rollup does not say where its output will run. A page can start a worker that was built for Node.
  const hooks = transformer.hooks((context) =>
    describe(context as unknown as Resolving, transformer, { platform: "node", sourcemap: true }),
  );
  return createRollupPlugin(() => ({ ...hooks, rollup: { resolveId: resolveId(transformer), load } }))(
    undefined,
  ) as Plugin;
}
