// Sets up each TypeScript project as `ame check` would.
import { dirname } from "node:path";
import { createTypeScriptProject, type LanguageServerProject } from "@volar/language-server/node.js";
import type { CompilerOptions } from "typescript";
import type { URI } from "vscode-uri";
import { completeOptions } from "../../compiler/types/config.js";
import { ownTypes } from "../../compiler/types/program.js";
import type { TypeScript } from "../../compiler/types/typescript.js";
import { languagePlugin } from "../language/document.js";

const SOURCES = [".ame", ".ts", ".mts", ".cts", ".tsx", ".js", ".mjs", ".jsx"];
const NOT_SOURCES = ["**/node_modules", "**/.*", "**/dist", "**/build", "**/coverage"];
/** A folder with more is no project, but something like a home directory. */
const MAX_LOOSE_FILES = 2000;

/** `compute` runs again when `version` gives something else. */
function following<Version, T>(version: () => Version, compute: (version: Version) => T): () => T {
  let last: { version: Version; value: T } | undefined;
  return () => {
    const now = version();
    if (!last || last.version !== now) last = { version: now, value: compute(now) };
    return last.value;
  };
}

export function ameProject(ts: TypeScript, fileEvents: () => number): LanguageServerProject {
  return createTypeScriptProject(ts, undefined, ({ configFileName, projectHost, uriConverter }) => {
    const { getCompilationSettings, getScriptFileNames } = projectHost;
    const folder = configFileName ? dirname(configFileName) : projectHost.getCurrentDirectory();
    projectHost.getCompilationSettings = following(getCompilationSettings, (given): CompilerOptions => ({
      ...completeOptions(ts, configFileName ? given : undefined, folder),
      allowNonTsExtensions: true,
    }));

    // With no tsconfig.json to list them, a rename has to find the files that are not open.
    const loose = following(fileEvents, () => {
      if (configFileName || folder === dirname(folder)) return [];
      const files = ts.sys.readDirectory(folder, SOURCES, NOT_SOURCES).slice(0, MAX_LOOSE_FILES);
      return files.filter((file) => file.endsWith(".ame") || /\.ame["']/.test(ts.sys.readFile(file) ?? ""));
    });
    projectHost.getScriptFileNames = () => [...new Set([...getScriptFileNames(), ...loose()])];

    const isIncluded = (filename: string): boolean =>
      Boolean(configFileName) && getScriptFileNames().includes(filename);
    return {
      languagePlugins: [languagePlugin<URI>(ts, uriConverter.asFileName, isIncluded)],
      setup({ project }) {
        const host = project.typescript!.languageServiceHost;
        const resolve = host.resolveModuleNameLiterals!;
        // A project that runs a global `ame` has no package to find.
        host.resolveModuleNameLiterals = (literals, ...rest) =>
          resolve(literals, ...rest).map((found, index) =>
            found.resolvedModule ? found : { ...found, resolvedModule: ownTypes(literals[index].text) },
          );
      },
    };
  });
}
