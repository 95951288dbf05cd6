import type { Program, SourceFile } from "typescript";
import { append } from "../../compiler/base/syntax.js";
import type { TypeScript } from "../../compiler/types/typescript.js";

/** Gives a test for the files whose types are the same in both programs, since nothing that they import has changed. */
export function unaffected(ts: TypeScript, before: Program, now: Program): (filename: string) => boolean {
  const files = now.getSourceFiles();
  const affected = new Set(files.filter((file) => before.getSourceFile(file.fileName) !== file));
  const isOwn = (file: SourceFile): boolean => !file.isDeclarationFile && ts.isExternalModule(file);
  const isGlobal = (file: SourceFile): boolean => !isOwn(file) || /\bdeclare (?:global|module)\b/.test(file.text);
  if (files.length !== before.getSourceFiles().length || [...affected].some(isGlobal)) return () => false;

  const checker = now.getTypeChecker();
  const importers = new Map<SourceFile, SourceFile[]>();
  for (const file of files.filter(isOwn)) {
    // TypeScript's list of a file's specifiers, `import("…")` included, is not in its declarations.
    for (const specifier of (file as SourceFile & { imports: SourceFile["statements"] }).imports) {
      const imported = specifier.pos >= 0 && checker.getSymbolAtLocation(specifier)?.valueDeclaration;
      if (imported) append(importers, imported.getSourceFile(), file);
    }
  }
  for (const file of affected) for (const importer of importers.get(file) ?? []) affected.add(importer);
  return (filename) => !affected.has(now.getSourceFile(filename)!);
}
