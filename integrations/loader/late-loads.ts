// `require` can bring in a module that blocks in the middle of a fragment, when it is too late to start the undo log.
import { sep } from "node:path";
import { isInPackage } from "../../compiler/base/resolve.js";
import { DIST } from "../packages.js";

/** Once this has been imported, every fragment logs. */
export const LOG_EVERYWHERE = "ame-lang/runtime/escaping-blocks";

const OURS = /\.ame["'`]|["'`]ame-lang\//;
const COMPUTED = /\brequire\((?!\s*(["'])[^"']*\1\s*\))/;

/** Whether a file that is not compiled may do so. Packages compute many names, and those are of their own files. */
export function mayLoadLate(file: string, source: string): boolean {
  if (!/\brequire\(|\bcreateRequire\b/.test(source) || file.startsWith(DIST + sep)) return false;
  return OURS.test(source) || (!isInPackage(file) && COMPUTED.test(source));
}
