// A TypeScript program in which `name.ame` appears as `name.ame.mts`, or as `name.ame.mjs` if it is plain JavaScript
// that no tsconfig.json includes. TypeScript then reads its JSDoc, and the fields that its constructors assign.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type * as t from "@babel/types";
import type { CompilerHost, Program, ResolvedModuleFull, SourceFile } from "typescript";
import { diskHost, displayPath, readSource } from "../base/host.js";
import { parse } from "../parse/index.js";
import type { Config } from "./config.js";
import { lower, type Lowered } from "./lower.js";
import { PRELUDE } from "./prelude.js";
import type { TypeScript } from "./typescript.js";

interface AmeFile extends Lowered {
  filename: string;
  source: string;
  tree: t.Program;
  /** Its name inside the program. */
  alias: string;
}

export interface TypedProgram {
  ts: TypeScript;
  program: Program;
  /** By alias. */
  ameFiles: Map<string, AmeFile>;
}

interface ProgramOptions {
  /** The text of an .ame file. The default is what the disk has. */
  read?: (filename: string) => string;
  /** Its trees are used again for the files that have not changed. */
  previous?: Program;
  /** Nothing is added at the end of a file, so that its tree is that of the lowered text alone. */
  exact?: boolean;
}

const HERE = dirname(fileURLToPath(import.meta.url));
const PACKAGE = existsSync(join(HERE, "../../package.json")) ? join(HERE, "../..") : join(HERE, "../../..");

/** `ame-lang/…` is this installation. A checkout that was built without declarations has the sources. */
export function ownTypes(specifier: string): ResolvedModuleFull | undefined {
  if (!/^ame-lang(\/|$)/.test(specifier)) return undefined;
  const { exports } = JSON.parse(readFileSync(join(PACKAGE, "package.json"), "utf8"));
  const entry = exports[specifier.replace("ame-lang", ".")];
  const declared: string | undefined = entry?.types;
  const candidates = declared ? [declared, declared.replace("dist/", "").replace(".d.ts", ".ts")] : [];
  const path = candidates.map((it) => join(PACKAGE, it)).find(existsSync);
  return path === undefined ? undefined : resolvedTo(slashed(path));
}

function resolvedTo(resolvedFileName: string): ResolvedModuleFull {
  return { resolvedFileName, extension: /(\.d)?\.\w+$/.exec(resolvedFileName)![0] };
}

function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

export function createProgram(
  roots: string[],
  { ts, options, files }: Config,
  { read = readSource, previous, exact }: ProgramOptions = {},
): TypedProgram {
  const byName = new Map<string, AmeFile>();
  const ameFiles = new Map<string, AmeFile>();
  const prelude = slashed(join(dirname(roots[0]), "ame-prelude.d.ts"));

  function aliasOf(filename: string): string {
    if (!filename.endsWith(".ame")) return filename;
    if (!byName.has(filename)) {
      const source = read(filename);
      const tree = parse(source, { filename: displayPath(filename) }).ast.program;
      const lowered = lower(source, tree);
      const alias = `${slashed(filename)}.${lowered.annotated || files.has(filename) ? "mts" : "mjs"}`;
      byName.set(filename, { ...lowered, filename, source, tree, alias });
      ameFiles.set(alias, byName.get(filename)!);
    }
    return byName.get(filename)!.alias;
  }

  const disk = ts.createCompilerHost(options);
  const cache = ts.createModuleResolutionCache(process.cwd(), disk.getCanonicalFileName, options);
  const textOf = (name: string): string | undefined => {
    const file = ameFiles.get(name);
    // The import makes it a module, and lets declarations name `Task` by that path.
    if (file) return exact ? file.edited.text : `${file.edited.text}\nimport {} from "ame-lang/std";`;
    return name === prelude ? PRELUDE : undefined;
  };

  function resolveModule(
    specifier: string,
    importer: SourceFile,
    mode: SourceFile["impliedNodeFormat"],
  ): ResolvedModuleFull | undefined {
    const from = ameFiles.get(importer.fileName)?.filename ?? resolve(importer.fileName);
    const asAme = (): ResolvedModuleFull | undefined => {
      const path = diskHost.resolve(specifier, from);
      return path === undefined ? undefined : resolvedTo(aliasOf(path));
    };
    // An alias, such as `#jobs`, may name an .ame file too.
    return (
      (specifier.endsWith(".ame") ? asAme() : ownTypes(specifier)) ??
      ts.resolveModuleName(specifier, importer.fileName, options, disk, cache, undefined, mode).resolvedModule ??
      asAme()
    );
  }

  const host: CompilerHost = {
    ...disk,
    jsDocParsingMode: ts.JSDocParsingMode?.ParseForTypeErrors,
    fileExists: (name) => textOf(name) !== undefined || disk.fileExists(name),
    getSourceFile(name, settings, ...rest) {
      const text = textOf(name);
      const known = previous?.getSourceFile(name);
      if (known && known.text === (text ?? disk.readFile(name))) return known;
      return text === undefined
        ? disk.getSourceFile(name, settings, ...rest)
        : ts.createSourceFile(name, text, settings, true);
    },
    resolveModuleNameLiterals: (literals, _name, _reference, _options, importer) =>
      literals.map((literal) => ({
        resolvedModule: resolveModule(literal.text, importer, ts.getModeForUsageLocation(importer, literal, options)),
      })),
  };
  const ambient = [...files].filter((file) => /\.d\.[cm]?ts$/.test(file));
  return { ts, program: ts.createProgram([prelude, ...ambient, ...roots.map(aliasOf)], options, host), ameFiles };
}
