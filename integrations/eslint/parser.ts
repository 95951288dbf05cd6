// typescript-eslint's parser. Where the configuration asks for types, it is given the program of `ame check`.
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { Linter } from "eslint";
import type { Program } from "typescript";
import { readSource } from "../../compiler/base/host.js";
import { repair } from "../../compiler/parse/repair.js";
import { groupByConfig } from "../../compiler/types/config.js";
import { createProgram } from "../../compiler/types/program.js";
import { sourceBeingLinted } from "./processor.js";

interface Parser {
  parseForESLint(text: string, options: Linter.ParserOptions): never;
}

/** It is the project's to install, under either name. */
function installedParser(): Parser | undefined {
  for (const from of [import.meta.url, resolve("package.json")]) {
    for (const name of ["@typescript-eslint/parser", "typescript-eslint"]) {
      try {
        const found = createRequire(from)(name);
        return found.parser ?? found;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
      }
    }
  }
  return undefined;
}

/** By the options that they were made with. */
const programs = new Map<string, Program>();

function withTypes(options: Linter.ParserOptions): Linter.ParserOptions {
  const filename = resolve(options.filePath);
  const [config] = groupByConfig([filename]).keys();
  const key = `${config.options.configFilePath ?? dirname(filename)}`;
  // An import that does not parse has its own report, and must not stop this file's.
  const read = (file: string): string => {
    const { program, text } = repair(sourceBeingLinted(file) ?? readSource(file), file);
    return program ? text : "";
  };
  const { program, ameFiles } = createProgram([filename], config, { read, previous: programs.get(key), exact: true });
  programs.set(key, program);
  const { alias } = [...ameFiles.values()].find((it) => it.filename === filename)!;
  return { ...options, project: false, projectService: false, programs: [program], filePath: alias };
}

function wrap(typescript: Parser): Linter.Parser {
  return {
    meta: { name: "ame-lang/parser" },
    parseForESLint(text: string, options: Linter.ParserOptions) {
      const wantsTypes = options.project || options.projectService;
      return typescript.parseForESLint(
        text,
        wantsTypes ? withTypes(options) : { ...options, filePath: `${options.filePath}.ts` },
      );
    },
  };
}

const installed = installedParser();

/** Undefined without typescript-eslint. ESLint's own parser then reads the files that have no annotations. */
export const parser = installed && wrap(installed);
