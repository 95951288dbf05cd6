// What `import … from "ame-lang"` gives. The command and the plugins know a program's entry, and check separation once
// from there. A caller of `compile` has only this file, so here the file is taken as the entry.
import { factsOf } from "../runtime/base/mode-names.js";
import { separationWarning } from "./analyze/separation/index.js";
import { diskHost } from "./base/host.js";
import { compile as compileModule, type CompileOptions, type CompileResult } from "./index.js";

export * from "./index.js";

/** Compiles one module. Throws a `CompileError` if it has errors. */
export function compile(source: string, options: CompileOptions = {}): CompileResult {
  const result = compileModule(source, options);
  const { mode, filename = "input.ame", host = diskHost } = options;
  if (factsOf(mode).needs !== "separated") return result;
  const warning = separationWarning([filename], {
    resolve: (specifier, importer) => host.resolve(specifier, importer),
    read: (file) => (file === filename ? source : host.read(file)),
  });
  return warning ? { ...result, diagnostics: [...result.diagnostics, warning] } : result;
}
