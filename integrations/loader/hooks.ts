// Node's module hooks. Where Node can, it calls them synchronously in the program's thread. Elsewhere they have a thread
// of their own, and `next` gives promises.
import { appendFileSync } from "node:fs";
import type { LoadFnOutput, LoadHookContext, ResolveFnOutput, ResolveHookContext } from "node:module";
import { createRequire } from "node:module";
import { extname } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isDialect, isTypeScript } from "../../compiler/base/file-kinds.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import { isInPackage, splitQuery } from "../../compiler/base/resolve.js";
import { diagnostic, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { OWN_SPECIFIER, ownSpecifier } from "../packages.js";
import { placeOfImport, printDiagnostics } from "../print.js";
import { Project } from "../project.js";
import { compileForNode } from "./code.js";
import { LOG_EVERYWHERE, mayLoadLate } from "./late-loads.js";
import type { LoaderSettings } from "./settings.js";

type Eventual<T> = T | Promise<T>;
type Next<Context, T> = (name: string, context?: Partial<Context>) => Eventual<T>;

const NOT_FOUND = new Set([
  "ERR_MODULE_NOT_FOUND",
  "ERR_PACKAGE_PATH_NOT_EXPORTED",
  "ERR_PACKAGE_IMPORT_NOT_DEFINED",
  "ERR_UNSUPPORTED_DIR_IMPORT",
  "ERR_UNKNOWN_BUILTIN_MODULE",
]);

let settings: LoaderSettings;
let project: Project;
/** The URL of the module that the thread was started with. */
let mainUrl: string | undefined;
const resolutions = new Map<string, ResolveFnOutput>();

export function initialize(data: LoaderSettings): void {
  settings = data;
  project = new Project(data.options);
  if (data.entry) mainUrl = pathToFileURL(data.entry).href;
}

/** `then` that stays synchronous if `action` is. */
function after<T, U>(
  action: () => Eventual<T>,
  done: (value: T) => U,
  failed: (error: NodeJS.ErrnoException) => Eventual<U>,
): Eventual<U> {
  let value;
  try {
    value = action();
  } catch (error) {
    return failed(error as Error);
  }
  return value instanceof Promise ? value.then(done, failed) : done(value);
}

function fileOf(url: string | undefined): string | undefined {
  return url?.startsWith("file:") ? fileURLToPath(url) : undefined;
}

function isAme(file: string): boolean {
  return file.endsWith(".ame") || (file === settings.entry && isDialect(file));
}

function noteFile(file: string | undefined): void {
  if (file && settings.fileList) appendFileSync(settings.fileList, `${file}\n`);
}

/** It stays Node's error, for a program that catches it. */
function explained(error: Error, diagnostic: Diagnostic): Error {
  return Object.assign(error, { diagnostics: [diagnostic] });
}

/** Every compiled file asks for the runtime, and most files of a package for the same few others. */
function sharedKey(
  specifier: string,
  { parentURL = "", importAttributes = {} }: ResolveHookContext,
): string | undefined {
  if (OWN_SPECIFIER.test(specifier)) return specifier;
  const isLocal = specifier.startsWith(".") && Object.keys(importAttributes).length === 0 && isInPackage(parentURL);
  return isLocal && project.compiles(fileOf(parentURL) ?? "") ? new URL(specifier, parentURL).href : undefined;
}

export function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: Next<ResolveHookContext, ResolveFnOutput>,
): Eventual<ResolveFnOutput> {
  // commonjs.ts sees to `require`.
  if (![...context.conditions].includes("import")) return next(specifier, context);
  const key = sharedKey(specifier, context);
  if (key !== undefined && resolutions.has(key)) return { ...resolutions.get(key)!, shortCircuit: true };
  const importer = fileOf(context.parentURL);
  const isOurs = importer !== undefined && (isAme(importer) || project.compiles(importer));
  const isExtended = isOurs || (importer !== undefined && isTypeScript(importer) && !isInPackage(importer));
  const at = (file: string): Eventual<ResolveFnOutput> =>
    next(pathToFileURL(file).href + splitQuery(specifier)[1], context);

  function ask(): Eventual<ResolveFnOutput> {
    // Every module gets this installation's runtime, since a second copy would be a second scheduler.
    if (OWN_SPECIFIER.test(specifier))
      return next(ownSpecifier(specifier, settings.options), { ...context, parentURL: import.meta.url });
    const mapped = isExtended && project.host.mapped(specifier, importer);
    return mapped ? at(mapped) : next(specifier, context);
  }
  function found(resolved: ResolveFnOutput): ResolveFnOutput {
    if (context.parentURL === undefined) mainUrl ??= resolved.url;
    if (key !== undefined) resolutions.set(key, resolved);
    return resolved;
  }
  return after(ask, found, (error) => {
    if (!isExtended || !NOT_FOUND.has(error.code ?? "")) throw error;
    const file = project.host.locate(specifier, importer);
    if (file) return at(file);
    noteFile(fileOf((error as { url?: string }).url));
    throw explained(error, diagnostic("import-not-found", placeOfImport(importer, specifier), specifier));
  });
}

/** Older versions of Node have no `import.meta.main`, and under `ame run` Node takes the command for the main module. */
function moduleFrom(source: string, url: string): LoadFnOutput {
  const statement = `import.meta.main = ${url === mainUrl};`;
  if (mentionsMain(source)) source = source.replace(/^\uFEFF?(?:#!.*\r?\n)?/, (hashbang) => hashbang + statement);
  return { format: "module", source, shortCircuit: true };
}

function mentionsMain(source: string): boolean {
  return source.includes("import.meta") && /\bimport\.meta\b(?!\.(?!main\b))/.test(source);
}

function compiled(file: string, url: string): LoadFnOutput {
  // Nothing imports the main module, so its top level is free to wait even where the compiler saw no reason to.
  const { code } = compileForNode(project, file, { sourceType: "module", entry: url === mainUrl });
  if (file === settings.entry) printDiagnostics(project.check([file]));
  return moduleFrom(code, url);
}

/** For a TypeScript module that this version of Node cannot load. */
function withoutTypes(file: string, url: string): LoadFnOutput {
  const { transformSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  try {
    const options = { loader: "ts", target: `node${process.versions.node}`, sourcemap: "inline" } as const;
    return moduleFrom(transformSync(readSource(file), { ...options, sourcefile: url }).code, url);
  } catch (error) {
    const [first] = (error as Partial<import("esbuild").TransformFailure>).errors ?? [];
    if (!first?.location) throw error;
    const place = { file: displayPath(file), line: first.location.line, column: first.location.column + 1 };
    throw explained(new SyntaxError(first.text), diagnostic("syntax-error", place, first.text));
  }
}

export function load(
  url: string,
  context: LoadHookContext,
  next: Next<LoadHookContext, LoadFnOutput>,
): Eventual<LoadFnOutput> {
  const file = fileOf(url);
  noteFile(file);
  if (!file) return next(url, context);
  const isIncluded = project.compiles(file);
  const isModule = context.format ? context.format.startsWith("module") : /\.m?ts$/.test(file);
  if (isAme(file) || (isIncluded && isModule)) return compiled(file, url);
  function loaded(output: LoadFnOutput): LoadFnOutput {
    // CommonJS is left to commonjs.ts. Node finds its exports by reading the text as it was written.
    if (!output.format?.startsWith("module")) return output;
    if (isIncluded) return compiled(file!, url);
    let source = typeof output.source === "string" ? output.source : new TextDecoder().decode(output.source);
    if (mayLoadLate(file!, source)) source += `\n;import "${LOG_EVERYWHERE}";`;
    else if (url !== mainUrl) return output;
    return { ...moduleFrom(source, url), format: output.format };
  }
  return after(
    () => next(url, context),
    loaded,
    (error) => {
      if (error.code !== "ERR_UNKNOWN_FILE_EXTENSION" || !/\.[cm]?tsx?$/.test(file)) throw error;
      if (/\.m?ts$/.test(file)) return withoutTypes(file, url);
      const place = { file: displayPath(file), line: 1, column: 1 };
      throw explained(error, diagnostic("file-type-unknown", place, extname(file)));
    },
  );
}
