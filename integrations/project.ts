// What every integration shares: which files are compiled, and how.
import { CompileError, type Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { locate, readSource } from "../compiler/base/host.js";
import { compile } from "../compiler/index.js";
import type { Host } from "../compiler/base/options.js";
import { checkOptions, type Options } from "./options.js";
import { isIncluded, nearestManifest } from "./packages.js";

export type Compiled = ReturnType<typeof compile>;

interface FileOptions {
  /** The default is the file's text on the disk. */
  source?: string;
  entry?: boolean;
  /** The default is what Node would take the file for. */
  sourceType?: "module" | "script";
}

export class Project {
  readonly host: Host = {
    resolve: (specifier, importer) => {
      const file = locate(specifier, importer);
      return file && this.compiles(file) ? file : undefined;
    },
    read: readSource,
  };

  constructor(readonly options: Options = {}) {
    checkOptions(options);
  }

  compiles(file: string): boolean {
    return file.endsWith(".ame") || isIncluded(file, this.options.include);
  }

  compile(filename: string, { source = readSource(filename), entry, sourceType }: FileOptions = {}): Compiled {
    const { include: _, ...options } = this.options;
    const as = (sourceType: "module" | "script"): Compiled =>
      compile(source.replace(/^\uFEFF/, ""), { ...options, filename, entry, sourceType, host: this.host });
    if (sourceType) return as(sourceType);
    if (filename.endsWith(".cjs")) return as("script");
    if (!filename.endsWith(".js") || nearestManifest(filename)?.type === "module") return as("module");
    // Packages ship ES modules for bundlers without saying so in package.json.
    try {
      return as("script");
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      return as("module");
    }
  }

  /** Warnings about the program that starts at these files, which no single file's compilation can give. */
  async check(entries: string[]): Promise<Diagnostic[]> {
    if (this.options.mode !== "optimistic" && this.options.mode !== "buffered") return [];
    const { separationWarning } = await import("../compiler/analyze/separation/index.js");
    const warning = separationWarning(entries, this.host);
    return warning ? [warning] : [];
  }
}

/** The code with its map in a comment, naming the source as `source`. */
export function withInlineMap({ code, map }: Compiled, source: string): string {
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
