import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { displayPath } from "../../compiler/base/host.js";
import type { Options } from "../../integrations/options.js";
import { isIncluded } from "../../integrations/packages.js";
import { printDiagnostics } from "../../integrations/print.js";

function isInstalled(name: string, entry: string): boolean {
  const folders = createRequire(entry).resolve.paths(name) ?? [];
  // pnpm keeps the dependencies of dependencies in a folder of its own.
  const found = folders.some(
    (folder) => existsSync(join(folder, name)) || existsSync(join(folder, ".pnpm/node_modules", name)),
  );
  return found || isIncluded(`${entry}.js`, [name]);
}

/** A misspelt name would otherwise leave its package uncompiled without a word. */
export function warnAboutIncludes(entry: string, { include = [] }: Options): void {
  const place = { file: displayPath(entry), line: 1, column: 1 };
  const missing = include.filter((name) => !isInstalled(name, entry));
  printDiagnostics(missing.map((name) => diagnostic("include-not-found", place, name)));
}
