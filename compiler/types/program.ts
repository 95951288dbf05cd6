// A TypeScript program in which `name.ame` appears as `name.ame.mts`, or as `name.ame.mjs` if it is plain JavaScript
// that no tsconfig.json includes. TypeScript then reads its JSDoc, and the fields that its constructors assign.
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { CompilerHost, Program, ResolvedModuleFull, SourceFile } from "typescript";
import { diskHost, displayPath, readSource } from "../base/host.js";
import type { Config } from "./config.js";
import { lower, type Lowered, PRELUDE } from "./lower.js";
import { ts } from "./typescript.js";

interface AmeFile extends Lowered {
  filename: string;
  source: string;
  /** Its name inside the program. */
  alias: string;
}

export interface TypedProgram {
  program: Program;
  /** By alias. */
  ameFiles: Map<string, AmeFile>;
}

const HERE = dirname(fileURLToPath(import.meta.url));
const PACKAGE = existsSync(join(HERE, "../../package.json")) ? join(HERE, "../..") : join(HERE, "../../..");

/** `ame-lang/…` is this installation. A checkout that was built without declarations has the sources. */
function ownTypes(specifier: string): string | undefined {
  const { exports } = JSON.parse(ts.sys.readFile(join(PACKAGE, "package.json"))!);
  const entry = exports[specifier.replace("ame-lang", ".")];
  const declared: string | undefined = entry?.types;
  const candidates = declared
    ? [declared, ...[".ts", ".ame"].map((it) => declared.replace("dist/", "").replace(".d.ts", it))]
    : [];
  return candidates.map((path) => join(PACKAGE, path)).find(existsSync);
}

function slashed(path: string): string {
  return path.replaceAll("\\", "/");
}

export function createProgram(roots: string[], { options, files }: Config): TypedProgram {
  const byName = new Map<string, AmeFile>();
  const ameFiles = new Map<string, AmeFile>();
  const prelude = slashed(join(dirname(roots[0]), "ame-prelude.d.ts"));

  function aliasOf(filename: string): string {
    if (!filename.endsWith(".ame")) return filename;
    if (!byName.has(filename)) {
      const source = readSource(filename);
      const lowered = lower(source, displayPath(filename));
      const alias = `${slashed(filename)}.${lowered.annotated || files.has(filename) ? "mts" : "mjs"}`;
      byName.set(filename, { ...lowered, filename, source, alias });
      ameFiles.set(alias, byName.get(filename)!);
    }
    return byName.get(filename)!.alias;
  }

  const disk = ts.createCompilerHost(options);
  const cache = ts.createModuleResolutionCache(process.cwd(), disk.getCanonicalFileName, options);
  const textOf = (name: string): string | undefined => {
    const file = ameFiles.get(name);
    // The import makes it a module, and lets declarations name `Task` by that path.
    return file ? `${file.text}\nimport {} from "ame-lang/std";` : name === prelude ? PRELUDE : undefined;
  };

  function resolveModule(
    specifier: string,
    importer: SourceFile,
    mode: SourceFile["impliedNodeFormat"],
  ): ResolvedModuleFull | undefined {
    const from = ameFiles.get(importer.fileName)?.filename ?? resolve(importer.fileName);
    const known = /^ame-lang(\/|$)/.test(specifier) ? ownTypes(specifier) : undefined;
    const path = known ?? (specifier.endsWith(".ame") ? diskHost.resolve(specifier, from) : undefined);
    if (path === undefined)
      return ts.resolveModuleName(specifier, importer.fileName, options, disk, cache, undefined, mode).resolvedModule;
    const resolvedFileName = aliasOf(path);
    return { resolvedFileName, extension: /(\.d)?\.\w+$/.exec(resolvedFileName)![0] };
  }

  const host: CompilerHost = {
    ...disk,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    fileExists: (name) => textOf(name) !== undefined || disk.fileExists(name),
    getSourceFile(name, settings, ...rest) {
      const text = textOf(name);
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
  return { program: ts.createProgram([prelude, ...ambient, ...roots.map(aliasOf)], options, host), ameFiles };
}
