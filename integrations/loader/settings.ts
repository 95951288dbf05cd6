import type { Options } from "../options.js";

export interface LoaderSettings {
  options: Options;
  /** The program's first file, which is compiled whatever its name unless it is JavaScript. */
  entry?: string;
  /** Each file that is loaded is added to this one, a path a line, for `--watch`. */
  fileList?: string;
}
