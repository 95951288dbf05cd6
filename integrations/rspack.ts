import { createRspackPlugin } from "unplugin";
import type { Options } from "./options.js";
import { webpackPlugin, type WebpackPlugin } from "./webpack-hooks.js";

export type { Options };

export default function ame(options?: Options): WebpackPlugin {
  return webpackPlugin(createRspackPlugin, options);
}
