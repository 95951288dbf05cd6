// Runs esbuild with the plugin, and turns what it reports into diagnostics.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { build, type BuildFailure, type BuildOptions, type Message, type OutputFile, type Plugin } from "esbuild";
import { CompileError, diagnostic, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import { nodeConditions } from "../../compiler/base/resolve.js";
import ame from "../esbuild.js";
import type { Options } from "../options.js";
import { placeOfImport } from "../print.js";

export interface Bundle {
  files: OutputFile[];
  warnings: Diagnostic[];
}

function diagnosticOf({ text, location, detail, notes }: Message, entry: string): Diagnostic {
  if (detail instanceof Error) throw detail;
  if (detail) return detail;
  const { file = entry, line = 1, column = 0, lineText = "", length = 0 } = location ?? {};
  const words = Buffer.from(lineText)
    .toString("utf8", column, column + length)
    .replace(/^["']|["']$/g, "");
  const place =
    file.endsWith(".ame") && words ? placeOfImport(file, words) : { file: displayPath(file), line, column: column + 1 };
  const [, specifier, name] = /^No matching export in "(.*)" for import "(.*)"/.exec(text) ?? [];
  if (name) return diagnostic("export-not-found", place, specifier, name);
  const isForNode = notes.some((note) => note.text.includes("built into node"));
  if (text.startsWith("Could not resolve") && !isForNode) return diagnostic("import-not-found", place, words);
  const reason = isForNode ? `"${words}" is a part of Node` : text[0].toLowerCase() + text.slice(1).replace(/\.$/, "");
  return diagnostic("bundling-failed", place, reason);
}

/** Adds to `files` what the build reads, and what it looks for in vain. */
function listFiles(files: Set<string>): Plugin {
  return {
    name: "list-files",
    setup(build) {
      build.onLoad({ filter: /./, namespace: "file" }, ({ path }) => void files.add(path));
      build.onResolve({ filter: /^\.\.?\/.*\.ame$/ }, ({ path, importer }) => {
        const file = resolve(dirname(importer), path);
        if (!existsSync(file)) files.add(file);
        return undefined;
      });
    },
  };
}

/** Bundles in memory. Throws a `CompileError` if that fails. */
export async function bundle(
  entry: string,
  options: Options,
  settings: BuildOptions,
  inputs = new Set<string>(),
): Promise<Bundle> {
  inputs.add(resolve(entry));
  readSource(entry);
  try {
    const { outputFiles, warnings } = await build({
      entryPoints: [resolve(entry)],
      bundle: true,
      logLevel: "silent",
      conditions: settings.platform === "node" ? nodeConditions() : undefined,
      ...settings,
      write: false,
      plugins: [listFiles(inputs), ...(settings.plugins ?? []), ame({ base: process.cwd(), ...options })],
    });
    // esbuild's own warnings are about style, in code that the user did not write.
    return { files: outputFiles, warnings: warnings.flatMap(({ detail }) => detail ?? []) };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    throw errors ? new CompileError(errors.map((message) => diagnosticOf(message, entry))) : error;
  }
}
