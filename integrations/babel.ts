// A Babel preset. Babel cannot parse the dialect, so the preset takes the parser's place and hands on compiled code.
// Babel takes the map at the end of that code for the input's, and composes it with its own.
import { basename } from "node:path";
import { withSettings, type Options } from "./options.js";
import { printDiagnostics } from "./print.js";
import { Project, sourceOf, withInlineMap } from "./project.js";

export type { Options };

interface ParserOptions {
  sourceFileName?: string;
}

export default function ame(_babel: unknown, options: Options = {}): { plugins: object[] } {
  const project = new Project(withSettings(options));
  function parserOverride(
    text: string,
    parserOptions: ParserOptions,
    parse: (code: string, options: object) => unknown,
  ): unknown {
    const file = parserOptions.sourceFileName;
    if (!file || !project.compiles(file)) return undefined;
    const compiled = project.compile(file, { source: sourceOf(file, text) });
    printDiagnostics(compiled.diagnostics);
    return parse(withInlineMap(compiled, basename(file)), parserOptions);
  }
  return { plugins: [() => ({ name: "ame", parserOverride })] };
}
