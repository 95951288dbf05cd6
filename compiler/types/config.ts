// Finds the TypeScript settings for a file.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { CompileError, diagnostic } from "../diagnostics/diagnostic.js";
import { displayPath } from "../base/host.js";
import { type TypeScript, typescriptFor } from "./typescript.js";
import type { CompilerOptions, ParsedCommandLine } from "typescript";

export interface Config {
  ts: TypeScript;
  options: CompilerOptions;
  /** The files that the tsconfig.json includes. It is empty where there is none. */
  files: Set<string>;
}

const DEFAULTS = { strict: true, noImplicitAny: false, useUnknownInCatchVariables: false, resolveJsonModule: true };

/** Nothing is written unless declarations are asked for. */
const OUTPUT: CompilerOptions = {
  noEmit: false,
  noEmitOnError: false,
  declaration: true,
  emitDeclarationOnly: true,
  declarationMap: false,
  isolatedDeclarations: false,
  composite: false,
  incremental: false,
  rootDir: undefined,
  outDir: undefined,
  outFile: undefined,
  declarationDir: undefined,
};

/** An empty `include` or `files` is no fault here, since the command line names the files. */
const NO_INPUTS = [18002, 18003];

function read(ts: TypeScript, path: string): ParsedCommandLine {
  const json = ts.readJsonConfigFile(path, ts.sys.readFile);
  const extensions = [{ extension: ".ame", isMixedContent: false, scriptKind: ts.ScriptKind.Deferred }];
  const parsed = ts.parseJsonSourceFileConfigFileContent(json, ts.sys, dirname(path), undefined, path, [], extensions);
  const errors = ts.getConfigFileParsingDiagnostics(parsed).filter(({ code }) => !NO_INPUTS.includes(code));
  if (errors.length === 0) return parsed;
  throw new CompileError(
    errors.map(({ file, start, messageText }) => {
      const { line = 0, character = 0 } = file?.getLineAndCharacterOfPosition(start ?? 0) ?? {};
      const place = { file: displayPath(file?.fileName ?? path), line: line + 1, column: character + 1 };
      return diagnostic("bad-tsconfig", place, ts.flattenDiagnosticMessageText(messageText, " "));
    }),
  );
}

/** The options of a tsconfig.json, or with none the defaults, and what .ame files need besides. */
export function completeOptions(ts: TypeScript, given: CompilerOptions | undefined, folder: string): CompilerOptions {
  const options: CompilerOptions = { ...(given ?? DEFAULTS), allowJs: true, checkJs: true, skipLibCheck: true };
  // The compiler leaves modern syntax and modules as they are, whatever an older TypeScript would take for granted.
  options.target ??= ts.ScriptTarget.ESNext;
  if (options.module === undefined && options.moduleResolution === undefined) {
    options.module = ts.ModuleKind.Preserve ?? ts.ModuleKind.ESNext;
    options.moduleResolution = ts.ModuleResolutionKind.Bundler;
  }
  if (options.types === undefined) {
    // Up to version 5, that means all the types that are installed. Node's come with this package.
    const host = { ...ts.sys, getCurrentDirectory: () => folder };
    const installed = ts.version.startsWith("5.") ? ts.getAutomaticTypeDirectiveNames(options, host) : [];
    const ours = dirname(dirname(createRequire(import.meta.url).resolve("@types/node/package.json")));
    options.typeRoots = [...(ts.getEffectiveTypeRoots(options, host) ?? []), ours];
    options.types = [...new Set([...installed, "node"])];
  }
  return options;
}

function configOf(ts: TypeScript, parsed: ParsedCommandLine | undefined, folder: string): Config {
  const options = { ...completeOptions(ts, parsed?.options, folder), ...OUTPUT };
  return { ts, options, files: new Set(parsed?.fileNames.map((file) => resolve(file))) };
}

function nearestConfig(start: string): string | undefined {
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(join(folder, "tsconfig.json"))) return join(folder, "tsconfig.json");
    if (folder === dirname(folder)) return undefined;
  }
}

/** Groups files by the nearest tsconfig.json, or by the project it refers to that includes them. */
export function groupByConfig(files: string[]): Map<Config, string[]> {
  const known = new Map<string | undefined, Config[]>();
  const groups = new Map<Config, string[]>();
  for (const file of files) {
    const path = nearestConfig(dirname(file));
    if (!known.has(path)) {
      const folder = dirname(path ?? file);
      const ts = typescriptFor(folder);
      const parsed = path === undefined ? undefined : read(ts, path);
      const references = (parsed?.projectReferences ?? []).map(ts.resolveProjectReferencePath).filter(existsSync);
      known.set(
        path,
        [parsed, ...references.map((it) => read(ts, it))].map((it) => configOf(ts, it, folder)),
      );
    }
    const candidates = known.get(path)!;
    const config = candidates.find((it) => it.files.has(file)) ?? candidates[0];
    groups.set(config, [...(groups.get(config) ?? []), file]);
  }
  return groups;
}
