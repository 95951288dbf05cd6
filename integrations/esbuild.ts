import { createEsbuildPlugin } from "unplugin";
import type { Plugin } from "esbuild";
import type { Options } from "./options.js";
import { plugin } from "./plugin.js";

export type { Options };

export default function ame(options?: Options): Plugin {
  return createEsbuildPlugin<Options | undefined, false>(plugin)(options);
}
