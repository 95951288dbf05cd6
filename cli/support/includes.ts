import { displayPath } from "../../compiler/base/host.js";
import { diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { Inclusion, isPackageName } from "../../integrations/include.js";
import type { Options } from "../../integrations/options.js";
import { printDiagnostics } from "../../integrations/print.js";

/** A misspelt name would otherwise leave its package uncompiled without a word. */
export function warnAboutIncludes(entry: string, { include = [] }: Options): void {
  const place = { file: displayPath(entry), line: 1, column: 1 };
  const missing = new Inclusion(include, process.cwd()).missing(entry);
  printDiagnostics(
    missing.map((item) =>
      diagnostic(isPackageName(item) ? "include-not-found" : "include-path-not-found", place, item),
    ),
  );
}
