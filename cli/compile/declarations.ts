import { CompileError } from "../../compiler/diagnostics/diagnostic.js";
import { emitDeclarations } from "../../compiler/types/index.js";

/**
 * The declaration files, by path. `out/a.js` gets `out/a.d.ts`. With no target, `a.ame` gets `a.d.ame.ts`, which
 * TypeScript finds for `import "./a.ame"`. `renamed` says that the imported files are compiled to `.js` too.
 */
export function declarationFiles(
  files: string[],
  targetOf: (file: string) => string | undefined,
  renamed: boolean,
): Map<string, string> {
  const { declarations, diagnostics } = emitDeclarations(files);
  if (diagnostics.length > 0) throw new CompileError(diagnostics);
  const outputs = new Map<string, string>();
  for (const [file, text] of declarations) {
    const path = targetOf(file)?.replace(/(?:\.([cm]?)js)?$/, ".d.$1ts") ?? file.replace(/\.ame$/, ".d.ame.ts");
    outputs.set(path, renamed ? text.replace(/((?:from |import[ (])["']\.\.?\/[^"']*)\.ame(?=["'])/g, "$1.js") : text);
  }
  return outputs;
}
