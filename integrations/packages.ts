// Which npm package a file belongs to, and where this package itself is.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { instrumentationOf } from "../compiler/base/options.js";
import type { Options } from "./options.js";

interface Manifest {
  name?: string;
  type?: string;
}

const manifests = new Map<string, Manifest[]>();

function manifestsAbove(folder: string): Manifest[] {
  if (!manifests.has(folder)) {
    const isLast = dirname(folder) === folder || /[\\/]node_modules$/.test(folder);
    const found = isLast ? [] : [...manifestsAbove(dirname(folder))];
    try {
      found.unshift({ ...JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) });
    } catch {
      // Most folders have none.
    }
    manifests.set(folder, found);
  }
  return manifests.get(folder)!;
}

/** The nearest package.json, which decides how Node reads a `.js` file. */
export function nearestManifest(file: string): Manifest | undefined {
  return manifestsAbove(dirname(file))[0];
}

/** By its folder in node_modules, or by its package.json, which also finds a linked package. */
export function isIncluded(file: string, include: string[] = []): boolean {
  if (include.length === 0 || !/\.[cm]?js$/.test(file)) return false;
  const folder = /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\//.exec(file.replaceAll("\\", "/"))?.[1];
  const declared = manifestsAbove(dirname(file)).find(({ name }) => name)?.name;
  return include.some((name) => name === folder || name === declared);
}

export const OWN_SPECIFIER = /^ame-lang(?:\/|$)/;

/** The compiler picks the build of `std` for compiled code. This picks the same one for plain JavaScript beside it. */
export function ownSpecifier(specifier: string, options: Options): string {
  const instrumentation = instrumentationOf(options);
  const isStepped = instrumentation !== "lean";
  return isStepped && specifier === "ame-lang/std" ? "ame-lang/runtime/std" : specifier;
}

/** The file that `ame-lang/…` names in this installation. */
export function ownFile(specifier: string): string {
  return createRequire(import.meta.url).resolve(specifier);
}
