import { createRollupPlugin } from "unplugin";
import type { Plugin } from "rollup";
import type { Options } from "./options.js";
import { plugin } from "./plugin.js";

export type { Options };

export default function ame(options?: Options): Plugin {
  return createRollupPlugin<Options | undefined, false>(plugin)(options) as Plugin;
}
