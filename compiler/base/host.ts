// All that the compiler knows of the file system. A browser build puts host.browser.ts in its place.
import { existsSync, readFileSync, realpathSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { CompileError, diagnostic } from "../diagnostics/diagnostic.js";
import type { Host } from "./options.js";
import { decodeSource, MAX_SOURCE_LENGTH, tooLarge } from "./source.js";

const REASONS: Record<string, string> = {
  ENOENT: "it does not exist",
  ENOTDIR: "it does not exist",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
};

/** A file's name in reports: relative to `root`, with forward slashes. */
export function displayPath(filename: string, root: string = process.cwd()): string {
  return (isAbsolute(filename) ? relative(root, filename) : filename).replaceAll(sep, "/");
}

/** Throws a `CompileError` that says why, if the file cannot be read as text. */
export function readSource(filename: string): string {
  const file = displayPath(filename);
  try {
    // No character takes more than three bytes for each unit of a string's length.
    if (statSync(filename).size > 3 * MAX_SOURCE_LENGTH) throw tooLarge(file);
    return decodeSource(readFileSync(filename), file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new CompileError([diagnostic("file-unreadable", { file, line: 1, column: 1 }, REASONS[code] ?? message)]);
  }
}

/** Node 20 resolves from another file only as `require` would, which may pick another build of a package. */
function locateInPackage(specifier: string, importer: string): string {
  const require = createRequire(importer);
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(specifier)![0];
  const folder = require.resolve
    .paths(name)
    ?.map((path) => join(path, name))
    .find(existsSync);
  const manifest = folder && JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  if (!manifest?.exports) return require.resolve(specifier);
  const { exports } = createRequire(import.meta.url)("resolve.exports") as typeof import("resolve.exports");
  return join(folder!, exports({ ...manifest, name }, specifier)![0]);
}

/** The file that an `import` names, if there is one. Whoever loads the module reports that there is none. */
export function locate(specifier: string, importer: string): string | undefined {
  if (isBuiltin(specifier) || /^ame-lang(?:\/|$)/.test(specifier)) return undefined;
  try {
    if (!/^(?:\.{0,2}\/|file:)/.test(specifier)) return realpathSync(locateInPackage(specifier, resolve(importer)));
    return realpathSync(fileURLToPath(new URL(specifier, pathToFileURL(importer))));
  } catch {
    return undefined;
  }
}

export const diskHost: Host = {
  resolve(specifier, importer) {
    const file = locate(specifier, importer);
    return file?.endsWith(".ame") ? file : undefined;
  },
  read: readSource,
};
