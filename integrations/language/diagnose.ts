// What the compiler says about one file, whose text, like that of its imports, may not be saved yet.
import { dirname, resolve } from "node:path";
import { separationWarning } from "../../compiler/analyze/separation/index.js";
import type { Host } from "../../compiler/base/options.js";
import { CompileError, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { compile } from "../../compiler/index.js";
import { factsOf } from "../../runtime/base/mode-names.js";
import { type Options, withSettings } from "../options.js";
import { Project } from "../project.js";
import type { Sources } from "../sources.js";

export class Diagnoser {
  /** The compiler keeps the modules that it has parsed for as long as their host lives. */
  private readonly hosts = new Map<string, { sources: Sources; host: Host }>();

  constructor(private readonly unsaved: (filename: string) => string | undefined) {}

  /** Throws a `CompileError` if the options in package.json are wrong. */
  settingsOf(filename: string): { options: Options; host: Host } {
    const options = withSettings({}, dirname(filename));
    const key = JSON.stringify(options.include ?? []);
    if (!this.hosts.has(key)) {
      const { host: sources } = new Project(options);
      const read = (file: string): string => this.unsaved(file) ?? sources.read(file);
      this.hosts.set(key, { sources, host: { resolve: sources.resolve, isLibrary: sources.isLibrary, read } });
    }
    const { sources, host } = this.hosts.get(key)!;
    // Files come and go while an editor is open.
    sources.forget();
    return { options, host };
  }

  /** One whose place is in another file is given at the start of this one. Files are named by absolute paths. */
  diagnose(filename: string, source: string): Diagnostic[] {
    return this.compile(filename, source).map((found) => {
      const [file, notes] = [resolve(found.file), found.notes.map((it) => ({ ...it, file: resolve(it.file) }))];
      if (file === resolve(filename)) return { ...found, file, notes };
      const { line, column } = found;
      return {
        ...found,
        file: filename,
        line: 1,
        column: 1,
        notes: [{ file, line, column, message: "here" }, ...notes],
      };
    });
  }

  private compile(filename: string, source: string): Diagnostic[] {
    try {
      const { options, host } = this.settingsOf(filename);
      // As an error, a yield under `atomic` would stop the compiler before it had found the rest.
      const compiled = compile(source, { ...options, onAtomicYield: "warn", filename, host });
      const isError = (options.onAtomicYield ?? "error") === "error";
      const diagnostics = compiled.diagnostics.map((it): Diagnostic =>
        isError && it.code === "yield-under-atomic" ? { ...it, severity: "error" } : it,
      );
      const unseparated = factsOf(options.mode).needs === "separated" && separationWarning([filename], host);
      return unseparated ? [...diagnostics, unseparated] : diagnostics;
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      return error.diagnostics;
    }
  }
}

/** The word at an offset, or one character. */
export function lengthAt(source: string, offset: number): number {
  return /^(?:[\p{ID_Continue}$#@]+|.|)/u.exec(source.slice(offset, offset + 200))![0].length;
}
