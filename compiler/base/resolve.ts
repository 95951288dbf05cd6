// The one resolver: which file an import names, for the compiler, the checks and the loader.
import { existsSync, realpathSync, statSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { NapiResolveOptions, ResolverFactory, TsconfigCompilerOptions } from "oxc-resolver";

export const OWN_SPECIFIER = /^ame-lang(?:\/|$)/;
const PATH = /^(?:\.\.?(?:\/|$)|\/|file:)/;

export function isInPackage(file: string): boolean {
  return /[\\/]node_modules[\\/]/.test(file);
}

/** The conditions that this process adds to `node` and `import`. */
export function nodeConditions(): string[] {
  const flags = [process.env.NODE_OPTIONS ?? "", ...process.execArgv].join(" ");
  const given = [...flags.matchAll(/(?:^|\s)"?(?:-C|--conditions)[=\s]+"?([^\s"]+)/g)].map(([, name]) => name);
  return [
    ...(process.features.require_module ? ["module-sync"] : []),
    ...(/(?:^|\s)--no-addons\b/.test(flags) ? [] : ["node-addons"]),
    ...given,
  ];
}

function existingFile(specifier: string, importer: string): string | undefined {
  try {
    const file = fileURLToPath(new URL(specifier, pathToFileURL(importer)));
    return statSync(file, { throwIfNoEntry: false })?.isFile() ? realpathSync.native(file) : undefined;
  } catch {
    return undefined;
  }
}

function hasTsconfig(folder: string): boolean {
  if (["tsconfig.json", "jsconfig.json"].some((name) => existsSync(join(folder, name)))) return true;
  return dirname(folder) !== folder && hasTsconfig(dirname(folder));
}

/** Resolves as Node does, and also as TypeScript lets a project write its imports. It remembers what packages it has read. */
export class Resolver {
  private plain: ResolverFactory | undefined;
  private configured: ResolverFactory | undefined;

  constructor(private readonly kind: "import" | "require" = "import") {}

  /** The real path, without a query. Whoever loads the module reports that there is none. */
  locate(specifier: string, importer: string): string | undefined {
    if (isBuiltin(specifier) || OWN_SPECIFIER.test(specifier)) return undefined;
    // Most programs get no further than this, and so start without the library.
    const direct = PATH.test(specifier) ? existingFile(specifier, importer) : this.mapped(specifier, importer);
    return direct ?? this.ask((this.plain ??= this.create()), specifier, importer);
  }

  /** The file, if only the `paths` or `baseUrl` of a tsconfig.json lead to it. They come before packages. */
  mapped(specifier: string, importer: string): string | undefined {
    if (PATH.test(specifier) || isBuiltin(specifier) || isInPackage(importer)) return undefined;
    if (!hasTsconfig(dirname(resolve(importer)))) return undefined;
    const file = this.ask((this.configured ??= this.create({ tsconfig: "auto" })), specifier, importer);
    if (file === undefined || /\.d\.[cm]?ts$/.test(file)) return undefined;
    return file === this.ask((this.plain ??= this.create()), specifier, importer) ? undefined : file;
  }

  /** What the tsconfig.json of a file says, with what it extends. */
  compilerOptionsOf(file: string): TsconfigCompilerOptions | undefined {
    try {
      return (this.configured ??= this.create({ tsconfig: "auto" })).findTsconfigSync(file)?.tsconfig.compilerOptions;
    } catch {
      // `ame check` reports a broken one.
      return undefined;
    }
  }

  private create(options?: NapiResolveOptions): ResolverFactory {
    const { ResolverFactory } = createRequire(import.meta.url)("oxc-resolver") as typeof import("oxc-resolver");
    return new ResolverFactory({
      conditionNames: ["node", this.kind, ...nodeConditions()],
      extensions: [".js", ".ts", ".json"],
      extensionAlias: { ".js": [".js", ".ts"], ".mjs": [".mjs", ".mts"], ".cjs": [".cjs", ".cts"] },
      nodePath: false,
      ...options,
    });
  }

  private ask(resolver: ResolverFactory, specifier: string, importer: string): string | undefined {
    return resolver.resolveFileSync(resolve(importer), splitQuery(specifier)[0]).path;
  }
}

/** `./a.ame?v=1` → `./a.ame` and `?v=1`. A `#` at the start is no fragment. */
export function splitQuery(specifier: string): [path: string, query: string] {
  const at = specifier.search(/(?<!^)[?#]/);
  return at < 0 ? [specifier, ""] : [specifier.slice(0, at), specifier.slice(at)];
}
