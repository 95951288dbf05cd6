import type { Plugin } from "esbuild";
import { esbuildPlugin } from "./esbuild-plugin.js";
import type { Options } from "./options.js";

export type { Options };

export default function ame(options?: Options): Plugin {
  return esbuildPlugin(options);
}
