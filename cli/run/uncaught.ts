// Shows an error that ends the program in the program's own terms: its lines, and none of the runtime's.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import { diagnostic, type Diagnostic, type Place } from "../../compiler/diagnostics/diagnostic.js";
import { codeFrame } from "../../compiler/diagnostics/format.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import { placeOfImport, printDiagnostics, printError, stderrFormat } from "../../integrations/print.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { diagnosticsOf } from "../../integrations/failure.js";

const INSTALLATION = new URL("../../", import.meta.url);
const ROOT = process.cwd();
const FRAME = /^\s+at (?:.*? \(|async )?(.+?:\d+:\d+)\)?( \{|,)?$/;

function pathOf(name: string): string {
  return name.startsWith("file:") ? fileURLToPath(name) : name;
}

function placeOfSite(site: string): Place {
  const [, name = site, line = "1", column = "1"] = /^(.*):(\d+):(\d+)$/.exec(site) ?? [];
  return { file: displayPath(pathOf(name), ROOT), line: Number(line), column: Number(column) };
}

function isInternal(site: string): boolean {
  return site.startsWith("node:") || pathOf(site).startsWith(fileURLToPath(INSTALLATION));
}

function showPlace(place: Place, context: number): string {
  const frame = codeFrame(place, { ...stderrFormat(), read: (file) => readSource(resolve(ROOT, file)) }, context);
  return `${place.file}:${place.line}:${place.column}:\n${frame}`.trimEnd();
}

function missingExport(error: unknown): Diagnostic[] | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  const [, specifier, name] = /module '(.*)' does not provide an export named '(.*)'/.exec(error.message) ?? [];
  const importer = /^(.*\.ame):\d+$/m.exec(error.stack ?? "")?.[1];
  return name && importer
    ? [diagnostic("export-not-found", placeOfImport(pathOf(importer), name), specifier, name)]
    : undefined;
}

/** The program's own calls that led to an error of the runtime. */
function callChain({ stack = "" }: Error): string[] {
  const calls = stack.split("\n").filter((line) => !isInternal(FRAME.exec(line)?.[1] ?? "node:"));
  return calls.length > 1 ? calls : [];
}

function describe(error: unknown): string {
  const { name, code, message, sites } = Object(error) as Error & { code?: string; sites?: string[] };
  if (name === "AmeError" && sites?.length) {
    const places = sites.map((site) => showPlace(placeOfSite(site), 0));
    return [`error: ${message} [${code}]`, ...places, ...callChain(error as Error)].join("\n");
  }
  if (!(error instanceof Error)) return `Uncaught ${inspect(error)}`;
  const lines: string[] = [];
  let origin: Place | undefined;
  for (const line of inspect(error).split("\n")) {
    const [, site, punctuation = ""] = FRAME.exec(line) ?? [];
    if (site && isInternal(site)) lines[lines.length - 1] += punctuation;
    else lines.push(line);
    if (site && !isInternal(site)) origin ??= placeOfSite(site);
  }
  return [...(origin ? [showPlace(origin, 2)] : []), ...lines].join("\n");
}

export function reportUncaughtErrors(): void {
  process.on("uncaughtException", (error) => {
    // The program has a handler of its own.
    if (process.listenerCount("uncaughtException") > 1) return;
    const diagnostics = diagnosticsOf(error) ?? missingExport(error);
    if (diagnostics) printDiagnostics(diagnostics);
    else printError(describe(error));
    process.exit(EXIT.failed);
  });
}
