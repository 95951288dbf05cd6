// Which npm package a file belongs to, and where this package itself is.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { instrumentationOf, type CompileOptions } from "../compiler/base/options.js";

export { OWN_SPECIFIER } from "../compiler/base/resolve.js";

export interface Manifest {
  /** Where it lies. */
  folder: string;
  name?: string;
  type?: string;
  module?: string;
  exports?: unknown;
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
  peerDependencies?: Record<string, string>;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
  ame?: unknown;
}

export function readManifest(folder: string): Manifest | undefined {
  try {
    return { ...JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\uFEFF/, "")), folder };
  } catch {
    // Most folders have none.
    return undefined;
  }
}

/** The folder and those above it, as far as a package reaches. */
export function foldersUpFrom(folder: string): string[] {
  const isLast = dirname(folder) === folder || /[\\/]node_modules$/.test(folder);
  return [folder, ...(isLast ? [] : foldersUpFrom(dirname(folder)))];
}

const manifests = new Map<string, Manifest | undefined>();

/** Nearest first. */
export function manifestsAbove(file: string): Manifest[] {
  return foldersUpFrom(dirname(file)).flatMap((folder) => {
    if (!manifests.has(folder)) manifests.set(folder, readManifest(folder));
    return manifests.get(folder) ?? [];
  });
}

/** The nearest package.json, which decides how Node reads a `.js` file. */
export function nearestManifest(file: string): Manifest | undefined {
  return manifestsAbove(file)[0];
}

/** The compiler picks the build of `std` for compiled code. This picks the same one for plain JavaScript beside it. */
export function ownSpecifier(specifier: string, options: CompileOptions): string {
  const isStepped = instrumentationOf(options) !== "lean";
  return isStepped && specifier === "ame-lang/std" ? "ame-lang/runtime/std" : specifier;
}

const { resolve } = createRequire(import.meta.url);

/** The file that `ame-lang/…` names in this installation. */
export function ownFile(specifier: string): string {
  return resolve(specifier);
}

/** The built files of this installation. */
export const DIST = join(dirname(ownFile("ame-lang/package.json")), "dist");
