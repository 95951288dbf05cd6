import type { Visitor } from "@babel/traverse";
import type * as t from "@babel/types";
import { MODE_NAMES } from "../runtime/base/mode-names.js";
import { inferEffects, type Effects } from "./analyze/effects/index.js";
import { analyzeWaiting, type Waiting } from "./analyze/waiting/index.js";
import { inspectable } from "./barriers/inspectable.js";
import { lean } from "./barriers/lean.js";
import { stepped } from "./barriers/stepped.js";
import { generate, traverse } from "./base/babel.js";
import { isDialect } from "./base/file-kinds.js";
import { diskHost, displayPath } from "./base/host.js";
import { instrumentationOf, type CompileOptions } from "./base/options.js";
import { CompileError, diagnostic, type Diagnostic } from "./diagnostics/diagnostic.js";
import { eraseTypes, parse } from "./parse/index.js";
import { MAX_DEPTH } from "./parse/validate.js";
import { File, type TransformOptions } from "./transform/file.js";
import { lendFields } from "./transform/lent-fields.js";
import { lowerProgram } from "./transform/module.js";

export { CompileError, type CompileOptions, type Diagnostic };

export interface SourceMap {
  version: number;
  sources: string[];
  sourcesContent?: string[];
  names: string[];
  mappings: string;
}

export interface CompileResult {
  code: string;
  map: SourceMap;
  /** Warnings. */
  diagnostics: Diagnostic[];
  /** The other files that the result depends on. */
  dependencies: string[];
}

/** What the plugins have found out about one module so far. */
interface Compilation {
  /** As reports name it. */
  readonly name: string;
  readonly options: TransformOptions;
  readonly diagnostics: Diagnostic[];
  effects: Effects;
  waiting: Waiting;
}

type Plugin = (compilation: Compilation) => { name: string; visitor: Visitor };

/** Each takes the whole program at once: replacing nodes one at a time through their paths takes many times as long. */
function plugin(name: string, pass: (ast: t.File, compilation: Compilation) => void): Plugin {
  return (compilation) => ({
    name: `ame-${name}`,
    visitor: {
      Program(path) {
        pass(path.parent as t.File, compilation);
        path.skip();
      },
    },
  });
}

const BARRIERS = { lean, stepped, inspectable };

const PLUGINS = [
  plugin("erase-types", (ast, { name }) => eraseTypes(ast, name)),
  plugin("lend-fields", ({ program }) => lendFields(program)),
  // The analyses read the tree as it was written, so they come before anything that instruments it.
  plugin("infer-effects", ({ program }, it) => {
    it.effects = inferEffects({ node: program }, it.options);
    it.diagnostics.push(...it.effects.diagnostics);
    stopOnError(it.diagnostics);
  }),
  plugin("find-waits", ({ program }, it) => {
    const { closed, onAtomicYield } = it.options;
    const dialect = program.sourceType === "module" && isDialect(it.name);
    it.waiting = analyzeWaiting(program, it.effects.variables, {
      dialect,
      closed,
      yieldsMayBlock: onAtomicYield === "block",
    });
  }),
  plugin("instrument", ({ program }, { name, options, effects, waiting, diagnostics }) => {
    const barriers = BARRIERS[options.instrumentation];
    const file = new File(name, options, effects.variables, waiting, barriers, effects.topLevelWaits);
    program.body = lowerProgram(file, program);
    diagnostics.push(...file.diagnostics);
    stopOnError(diagnostics);
  }),
];

function stopOnError(diagnostics: Diagnostic[]): void {
  if (diagnostics.some((it) => it.severity === "error")) throw new CompileError(diagnostics);
}

function checkChoice(option: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new TypeError(`Unknown ${option} "${value}". Choose from ${choices.join(", ")}.`);
}

/** Compiles one module. Throws a `CompileError` if it has errors. */
export function compile(source: string, options: CompileOptions = {}): CompileResult {
  const { filename = "input.ame", mode = "strong", onAtomicYield = "error", host = diskHost, sourceType } = options;
  if (typeof source !== "string") throw new TypeError("The source must be a string.");
  checkChoice("mode", mode, MODE_NAMES);
  checkChoice("onAtomicYield", onAtomicYield, ["error", "warn", "block"]);
  const instrumentation = instrumentationOf(options);
  const name = displayPath(filename, options.root);
  try {
    const { ast, diagnostics } = parse(source, { filename: name, sourceType });
    const settled = { ...options, filename, host, mode, onAtomicYield, instrumentation };
    const compilation = { name, options: settled, diagnostics } as Compilation;
    for (const next of PLUGINS) traverse(ast, { ...next(compilation).visitor, noScope: true });
    const { code, map } = generate(ast, { sourceMaps: true, sourceFileName: filename }, source);
    return { code, map: { ...map! }, diagnostics, dependencies: compilation.effects.dependencies };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CompileError([diagnostic("source-too-deep", { file: name, line: 1, column: 1 }, String(MAX_DEPTH))]);
  }
}
