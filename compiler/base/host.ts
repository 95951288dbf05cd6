// All that the compiler knows of the file system. A browser build puts host.browser.ts in its place.
import { readFileSync, statSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { CompileError, diagnostic } from "../diagnostics/diagnostic.js";
import type { Host } from "./options.js";
import { Resolver } from "./resolve.js";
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

/** The file that an `import` names, as the disk is now. */
export function locate(specifier: string, importer: string): string | undefined {
  return new Resolver().locate(specifier, importer);
}

export const diskHost: Host = {
  resolve(specifier, importer) {
    const file = locate(specifier, importer);
    return file?.endsWith(".ame") ? file : undefined;
  },
  read: readSource,
};
