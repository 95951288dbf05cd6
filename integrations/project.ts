// What every integration shares: which files are compiled, and how.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { isTypeScript } from "../compiler/base/file-kinds.js";
import { displayPath, readSource } from "../compiler/base/host.js";
import type { CompileOptions } from "../compiler/base/options.js";
import { Resolver } from "../compiler/base/resolve.js";
import { CompileError, diagnostic, type Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import type { CompileResult } from "../compiler/index.js";
import { factsOf } from "../runtime/base/mode-names.js";
import { Cache, digest } from "./cache.js";
import { compilerBuild, loadCompiler, type Compiler } from "./compiler.js";
import { Inclusion } from "./include.js";
import { checkOptions, type Options } from "./options.js";
import { DIST, nearestManifest } from "./packages.js";
import { Sources, type Inputs, type Link } from "./sources.js";

export interface Compiled extends CompileResult {
  /** Where the map is, if `linkMap` has kept it out of `map`. */
  mapFile?: string;
  /** Absent if the file is left as it is. */
  sourceType?: CompileOptions["sourceType"];
}

export interface FileOptions extends Pick<CompileOptions, "entry" | "main"> {
  /** The default is the file's text on the disk. */
  source?: string;
  /** The default is what Node would take the file for. */
  sourceType?: "module" | "script";
  /** Leaves the map in the cache, if there is one, which is much quicker to load for a large package. */
  linkMap?: boolean;
}

/** Errors are kept too: a file may have to be tried as a script first, or stay a library. */
type Outcome<T> = { result: T } | { errors: Diagnostic[] };
type Entry<T> = Outcome<T> & { version: string; inputs: Inputs };

const NO_MAP = { version: 3, sources: [], names: [], mappings: "" };
const COMPILED_ALREADY =
  /^(?:import \* as \$+ from |const \$+ = (?:\(\(\{[\s\w,]*\}\) => \(\{[\s\w,]*\}\)\)\()?require\()["']ame-lang\/runtime\//m;

export class Project {
  readonly host = new Sources((file) => this.compiles(file));
  readonly inclusion: Inclusion;
  private readonly included = new Set<string>();
  private followed: Link[] = [];
  private readonly cache = new Cache();

  constructor(readonly options: Options = {}) {
    checkOptions(options);
    this.inclusion = new Inclusion(options.include ?? [], options.base ?? options.root ?? process.cwd());
  }

  compiles(file: string): boolean {
    if (this.included.has(file)) return true;
    if (this.inclusion.reasonFor(file) !== undefined) this.included.add(file);
    return this.included.has(file) || file.endsWith(".ame");
  }

  compile(filename: string, { source = readSource(filename), ...options }: FileOptions = {}): Compiled {
    const reason = this.inclusion.reasonFor(filename);
    if (reason && COMPILED_ALREADY.test(source)) return unchanged(source, []);
    if (isTypeScript(filename)) refuseLegacyDecorators(filename, source);
    try {
      return this.compileEitherType(filename, source.replace(/^\uFEFF/, ""), options);
    } catch (error) {
      if (!(error instanceof CompileError) || reason !== "dependency" || isTypeScript(filename)) throw error;
      const { file, line, column, message } = error.diagnostics.find(({ severity }) => severity === "error")!;
      return unchanged(source, [diagnostic("dependency-not-compiled", { file, line, column }, message)]);
    }
  }

  /** Like `compile`, but gives a failure as a value, and the imports that the compiler followed. */
  attempt(filename: string, options: FileOptions): [Compiled | CompileError, Link[]] {
    this.followed = [];
    const outcome = attempt(() => this.compile(filename, options));
    return ["errors" in outcome ? new CompileError(outcome.errors) : outcome.result, this.followed];
  }

  /** Warnings about the program that starts at these files, which no single file's compilation can give. */
  check(entries: string[]): Diagnostic[] {
    if (factsOf(this.options.mode).needs !== "separated") return [];
    const work = ({ separationWarning }: Compiler): Diagnostic[] =>
      [separationWarning(entries, this.host) ?? []].flat();
    return this.cached({ entries, include: this.options.include }, "", work);
  }

  private compileEitherType(filename: string, source: string, options: FileOptions): Compiled {
    const as = (sourceType: "module" | "script"): Compiled =>
      this.compileAs(source, { ...options, filename, sourceType });
    if (options.sourceType) return as(options.sourceType);
    const isTyped = isTypeScript(filename);
    if (filename.endsWith(".cjs")) return as("script");
    if (!/\.(?:js|c?ts)$/.test(filename)) return as("module");
    if (!filename.endsWith(".cts") && nearestManifest(filename)?.type === "module") return as("module");
    // Packages ship ES modules for bundlers without saying so in package.json.
    try {
      return as(isTyped && !/\b(?:require|exports)\b/.test(source) ? "module" : "script");
    } catch (asScript) {
      if (!(asScript instanceof CompileError) || asScript.diagnostics[0].code === "unsupported-syntax") throw asScript;
      return as("module");
    }
  }

  private compileAs(source: string, { linkMap, ...fileOptions }: FileOptions & { filename: string }): Compiled {
    const { include, base: _, ...common } = this.options;
    const options = { ...common, ...fileOptions };
    const question = { ...options, include, linkMap };
    const result = this.cached(question, source, ({ compile }, key) => {
      const compiled = compile(source, { ...options, host: this.host });
      const map = { ...compiled.map, sourcesContent: undefined };
      const mapFile = linkMap && this.cache.writeMap(key, { ...map, sources: [pathToFileURL(options.filename).href] });
      return mapFile ? { ...compiled, map: NO_MAP, mapFile } : { ...compiled, map };
    });
    return { ...result, map: { ...result.map, sourcesContent: [source] }, sourceType: options.sourceType };
  }

  /** `work` may depend on the question, the source, the working directory, the host's answers, and nothing else. */
  private cached<T>(question: object, source: string, work: (compiler: Compiler, key: string) => T): T {
    // An edit or an upgrade replaces an entry, so the cache does not grow with them.
    const key = JSON.stringify([DIST, process.cwd(), question]);
    const version = `${compilerBuild()} ${digest(source)}`;
    let entry = this.cache.read(key) as Entry<T> | undefined;
    if (entry?.version !== version || !this.host.stillGives(entry.inputs)) {
      const [outcome, inputs] = this.host.record(() => attempt(() => work(loadCompiler().compiler, key)));
      entry = { version, inputs, ...outcome };
      // How deep a source may be depends on the stack that is left.
      if (!("errors" in entry && entry.errors[0].code === "source-too-deep")) this.cache.write(key, entry);
    }
    this.followed = entry.inputs.links;
    if ("errors" in entry) throw new CompileError(entry.errors);
    return entry.result;
  }
}

/** The compiler knows only standard decorators, which are called with other arguments. */
function refuseLegacyDecorators(filename: string, source: string): void {
  const line = source.split("\n").findIndex((text) => /^\s*(?:export\s+(?:default\s+)?)?@[\w$(]/.test(text)) + 1;
  if (line === 0 || !new Resolver().compilerOptionsOf(resolve(filename))?.experimentalDecorators) return;
  const place = { file: displayPath(filename), line, column: 1 };
  throw new CompileError([diagnostic("legacy-decorator", place, "The tsconfig.json sets `experimentalDecorators`")]);
}

function attempt<T>(action: () => T): Outcome<T> {
  try {
    return { result: action() };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return { errors: error.diagnostics };
  }
}

function unchanged(code: string, diagnostics: Diagnostic[]): Compiled {
  return { code, map: NO_MAP, diagnostics, dependencies: [] };
}

export function isUnchanged({ sourceType }: Compiled): boolean {
  return sourceType === undefined;
}

/** The code with its map in a comment, naming the source as `source`. */
export function withInlineMap(compiled: Compiled, source: string): string {
  const { code, map } = compiled;
  if (isUnchanged(compiled)) return code;
  const json = JSON.stringify({ ...map, sources: [source] });
  return `${code}\n${mapComment(`data:application/json;base64,${Buffer.from(json).toString("base64")}`)}`;
}

/** In two parts, or tools that scan this file would take it for a comment of its own. */
export function mapComment(url: string): string {
  return ["//#", `sourceMappingURL=${url}\n`].join(" ");
}

/** Other tools read every file as UTF-8. If that has damaged the text, the file is read again. */
export function sourceOf(file: string, text: string): string {
  return text.includes("\uFFFD") || text.includes("\0") ? readSource(file) : text;
}
