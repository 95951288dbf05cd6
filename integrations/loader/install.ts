import { register } from "node:module";
import type { Options } from "../options.js";

export interface LoaderSettings {
  options: Options;
  /** The program's first file, which is compiled whatever its name unless it is JavaScript. */
  entry?: string;
  /** Each file that is loaded is added to this one, a path a line, for `--watch`. */
  fileList?: string;
}

/** From now on, this thread can import `.ame` files. */
export async function installLoader(settings: LoaderSettings): Promise<void> {
  process.setSourceMapsEnabled(true);
  // The program may change its working directory between two imports.
  const options = { root: process.cwd(), ...settings.options };
  register(new URL("./bundled-hooks.js", import.meta.url), { data: { ...settings, options } });
  if (options.include?.length) (await import("./commonjs.js")).compileRequiredFiles(options);
}
