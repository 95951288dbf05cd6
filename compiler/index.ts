import { inferEffects } from "./analyze/effects/index.js";
import { generate, traverse } from "./base/babel.js";
import { CompileError, diagnostic, type Diagnostic } from "./diagnostics/diagnostic.js";
import { diskHost, displayPath } from "./base/host.js";
import { instrumentationOf, type CompileOptions } from "./base/options.js";
import { eraseTypes, parse } from "./parse/index.js";
import { MAX_DEPTH } from "./parse/validate.js";
import { File } from "./transform/file.js";
import { instrument } from "./transform/index.js";
import { MODE_NAMES } from "../runtime/base/mode-names.js";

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
    eraseTypes(ast, name);
    const effects = inferEffects({ node: ast.program }, { filename, host, onAtomicYield });
    stopOnError([...diagnostics, ...effects.diagnostics]);

    const file = new File(name, { ...options, mode, onAtomicYield, instrumentation }, effects.variables, effects);
    traverse(ast, { ...instrument(file).visitor, noScope: true });
    const all = [...diagnostics, ...effects.diagnostics, ...file.diagnostics];
    stopOnError(all);

    const { code, map } = generate(ast, { sourceMaps: true, sourceFileName: filename }, source);
    return { code, map: { ...map! }, diagnostics: all, dependencies: effects.dependencies };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new CompileError([diagnostic("source-too-deep", { file: name, line: 1, column: 1 }, String(MAX_DEPTH))]);
  }
}
