// What the plugins for all bundlers share: turning a module into compiled code.
import { realpathSync } from "node:fs";
import { basename, isAbsolute } from "node:path";
import type { UnpluginBuildContext, UnpluginContext, UnpluginMessage, UnpluginOptions } from "unplugin";
import { splitQuery } from "../compiler/base/resolve.js";
import { CompileError, type Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { checkOptions, withSettings, type Options } from "./options.js";
import { isUnchanged, Project, sourceOf, type Compiled, type FileOptions } from "./project.js";
import type { Link } from "./sources.js";
import { embedWorkers, withPrelude, type WorkerSettings } from "./workers.js";

/** With these, Vite asks for the file itself and not for the module in it. */
const ASSET_QUERY = /[?&](?:raw|url|worker|sharedworker|inline)(?:&|$)/;

export type Context = UnpluginBuildContext & UnpluginContext;

/** What differs from one bundler, or one environment of a bundler, to the next. */
export interface Bundler {
  /** Tells apart the environments of one build. */
  name?: string;
  /** The id of the module that the bundler will load: null if it is external, and undefined if it finds none. */
  resolve(specifier: string, importer: string): Promise<string | null | undefined>;
  /** Null in the bundle of a worker, which starts no workers of its own. */
  workers: Omit<WorkerSettings, "onInput"> | null;
  /** The output's format has a top-level `await`. */
  exportsCanWait: boolean;
  /** The modules will share one `import.meta`. */
  mergesModules: boolean;
  /** Statements for the start of a module's output, on one line. A copy that has a query gets none. */
  header?(file: string): string;
}

function messageOf(diagnostic: Diagnostic): UnpluginMessage {
  const { message, notes, help, file, line, column } = diagnostic;
  const related = notes.map((note) => `${note.file}:${note.line}:${note.column}: ${note.message}`);
  return { message: [message, ...related, help].join("\n"), loc: { file, line, column: column - 1 }, meta: diagnostic };
}

/** webpack has no place for a location but the text. */
function withPlace(message: UnpluginMessage): UnpluginMessage {
  const { file, line, column } = message.loc!;
  return { ...message, message: `${file}:${line}:${column + 1}: ${message.message}` };
}

/** The file behind a module's id, unless the module is virtual or an asset. */
export function fileOfId(id: string): string | undefined {
  if (!isAbsolute(id) || id.includes("\0") || ASSET_QUERY.test(id)) return undefined;
  for (const path of [id, id.replace(/\?.*$/, ""), splitQuery(id)[0]]) {
    try {
      return realpathSync.native(path);
    } catch {
      // A `?` or a `#` may be a part of the name, or start a query.
    }
  }
  return undefined;
}

export class Transformer {
  readonly entries = new Set<string>();
  private readonly answers = new Map<string, Promise<string | null | undefined>>();
  private configured: Project | undefined;

  constructor(private readonly given: Options = {}) {
    checkOptions(given);
  }

  /** `folder` is the bundler's root, which has the package.json, and which paths in `include` start from. */
  configure(folder: string): void {
    // Options that have a base come from a command or another plugin, which has read the package.json that counts.
    const { given } = this;
    this.configured = new Project(given.base ? given : withSettings({ ...given, base: folder }, folder));
  }

  get project(): Project {
    if (!this.configured) this.configure(process.cwd());
    return this.configured!;
  }

  /** For an import in a compiled file that the bundler cannot resolve: the compiled module that `ame run` would load. */
  fallback(specifier: string, importer: string | undefined): string | undefined {
    const from = importer && fileOfId(importer);
    const file = from && this.project.compiles(from) && this.project.host.resolve(specifier, from);
    return file ? file + splitQuery(specifier)[1] : undefined;
  }

  /** The hooks that are the same everywhere. */
  hooks(bundlerOf: (context: Context) => Bundler): UnpluginOptions {
    const transform = (context: Context, text: string, id: string): ReturnType<Transformer["transform"]> =>
      this.transform(context, bundlerOf(context), text, id);
    const forget = (): void => {
      this.answers.clear();
      this.project.host.forget();
    };
    return {
      name: "ame",
      enforce: "pre",
      buildStart: forget,
      watchChange: forget,
      transformInclude: (id) => this.fileToCompile(id) !== undefined,
      transform(text, id) {
        return transform(this, text, id);
      },
    };
  }

  private fileToCompile(id: string): string | undefined {
    if (id.startsWith("\0") || ASSET_QUERY.test(id) || !/\.(?:ame|[cm]?[jt]s)(?:$|[?#])/.test(id)) return undefined;
    // Another plugin may make a module that is not on the disk.
    const file = fileOfId(id) ?? id.replace(/\?.*$/, "");
    return this.project.compiles(file) ? file : undefined;
  }

  private async transform(
    context: Context,
    bundler: Bundler,
    text: string,
    id: string,
  ): Promise<{ code: string; map?: Compiled["map"] } | undefined> {
    const file = this.fileToCompile(id)!;
    const isWebpack = /pack$/.test(context.getNativeBuildContext?.().framework ?? "");
    const report = (diagnostic: Diagnostic): void => {
      const message = isWebpack ? withPlace(messageOf(diagnostic)) : messageOf(diagnostic);
      context[diagnostic.severity === "error" ? "error" : "warn"](message);
    };
    try {
      const source = sourceOf(file, text);
      const isEntry = this.entries.has(file);
      // Whoever imports an entry's exports has to wait for its top level, where the format allows that.
      const entry = isEntry && !(bundler.exportsCanWait && /(?:^|[;}])\s*export\b/m.test(source));
      const main = bundler.mergesModules && !isEntry ? false : undefined;
      const onInput = (input: string): void => context.addWatchFile(input);
      const workers = bundler.workers && (await embedWorkers(file, source, () => ({ ...bundler.workers!, onInput })));
      let compiled = await this.compileAsLinked(file, { source: workers?.source ?? source, entry, main }, bundler);
      [...compiled.diagnostics, ...(isEntry ? this.project.check([file]) : [])].forEach(report);
      if (isUnchanged(compiled)) return undefined;
      const header = compiled.sourceType === "module" && !id.includes("?") && bundler.header?.(file);
      const prelude = (header ? `${header}\n` : "") + (workers?.prelude ?? "");
      if (prelude) compiled = withPrelude(compiled, source, { prelude });
      compiled.dependencies.forEach(onInput);
      return { code: compiled.code, map: { ...compiled.map, sources: [isWebpack ? file : basename(file)] } };
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      error.diagnostics.forEach(report);
      // A bundler that gets here would go on to parse the source as JavaScript.
      return { code: "" };
    }
  }

  /** The compiler cannot wait for the bundler's resolver. So it guesses, and starts again if a guess was wrong. */
  private async compileAsLinked(file: string, options: FileOptions, bundler: Bundler): Promise<Compiled> {
    const { project } = this;
    const known = new Map<string, [Link, id: string | null | undefined]>();
    const isWrong = (link: Link, id: string | null | undefined): boolean =>
      id !== undefined && project.host.correct(link, id === null ? undefined : fileOfId(id));
    for (;;) {
      // Another environment may have had its say meanwhile.
      for (const [link, id] of known.values()) isWrong(link, id);
      const [compiled, links] = project.attempt(file, options);
      const fresh = links.filter((link) => !known.has(`${link[1]}\0${link[0]}`));
      const ids = await Promise.all(fresh.map((link) => this.ask(bundler, link)));
      fresh.forEach((link, at) => known.set(`${link[1]}\0${link[0]}`, [link, ids[at]]));
      if (fresh.some((link, at) => isWrong(link, ids[at]))) continue;
      if (compiled instanceof CompileError) throw compiled;
      return compiled;
    }
  }

  private ask(bundler: Bundler, [specifier, importer]: Link): Promise<string | null | undefined> {
    const key = `${bundler.name}\0${importer}\0${specifier}`;
    if (!this.answers.has(key))
      this.answers.set(
        key,
        bundler.resolve(specifier, importer).catch(() => undefined),
      );
    return this.answers.get(key)!;
  }
}
