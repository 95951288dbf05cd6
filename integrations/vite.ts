import { createVitePlugin } from "unplugin";
import type { Plugin } from "vite";
import type { Options } from "./options.js";
import { plugin } from "./plugin.js";

export type { Options };

export default function ame(options?: Options): Plugin {
  return createVitePlugin<Options | undefined, false>(plugin)(options) as Plugin;
}
