// Node's module hooks. They run in a thread of their own, so this is the only thread that loads the compiler.
import { appendFileSync } from "node:fs";
import type { InitializeHook, LoadHook, ResolveHook } from "node:module";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { displayPath } from "../../compiler/base/host.js";
import { OWN_SPECIFIER, ownSpecifier } from "../packages.js";
import { placeOfImport, printDiagnostics } from "../print.js";
import { Project, withInlineMap } from "../project.js";
import type { LoaderSettings } from "./install.js";

const NOT_FOUND = new Set([
  "ERR_MODULE_NOT_FOUND",
  "ERR_PACKAGE_PATH_NOT_EXPORTED",
  "ERR_UNSUPPORTED_DIR_IMPORT",
  "ERR_UNKNOWN_BUILTIN_MODULE",
]);

let settings: LoaderSettings;
let project: Project;

export const initialize: InitializeHook<LoaderSettings> = (data) => {
  settings = data;
  project = new Project(data.options);
};

function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith("file:") ? fileURLToPath(url) : undefined;
}

function isDialect(file: string): boolean {
  return file.endsWith(".ame") || (file === settings.entry && !/\.[cm]?[jt]s$/.test(file));
}

function noteFile(file: string | undefined): void {
  if (file && settings.fileList) appendFileSync(settings.fileList, `${file}\n`);
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const importer = fileOf(context.parentURL);
  try {
    if (!OWN_SPECIFIER.test(specifier)) return await next(specifier, context);
    // Every module gets this installation's runtime, since a second copy would be a second scheduler.
    return await next(ownSpecifier(specifier, settings.options), { ...context, parentURL: import.meta.url });
  } catch (error) {
    const { code = "", url } = error as { code?: string; url?: string };
    if (!importer || !isDialect(importer) || !NOT_FOUND.has(code)) throw error;
    noteFile(fileOf(url));
    // It stays Node's error, for a program that catches it.
    const diagnostics = [diagnostic("import-not-found", placeOfImport(importer, specifier), specifier)];
    throw Object.assign(error as Error, { diagnostics });
  }
};

/** Node's own error for a TypeScript file gives no way out. */
function explainFileType(error: unknown, file: string | undefined): never {
  if (!file || !/\.[cm]?tsx?$/.test(file) || (error as { code?: string }).code !== "ERR_UNKNOWN_FILE_EXTENSION")
    throw error;
  const place = { file: displayPath(file), line: 1, column: 1 };
  throw Object.assign(error as Error, { diagnostics: [diagnostic("file-type-unknown", place, extname(file))] });
}

export const load: LoadHook = async (url, context, next) => {
  const file = fileOf(url);
  noteFile(file);
  if (!file || !(isDialect(file) || project.compiles(file))) {
    return Promise.resolve(next(url, context)).catch((error) => explainFileType(error, file));
  }
  if (!isDialect(file)) {
    const loaded = await next(url, context);
    // CommonJS is left to commonjs.ts, which also sees what it requires.
    if (loaded.format !== "module") return loaded;
  }
  const compiled = project.compile(file, { sourceType: "module" });
  printDiagnostics(compiled.diagnostics);
  if (file === settings.entry) printDiagnostics(await project.check([file]));
  return { format: "module", source: withInlineMap(compiled, url), shortCircuit: true };
};
