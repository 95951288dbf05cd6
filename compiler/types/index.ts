// TypeScript's checker and declarations, for .ame files.
import { resolve } from "node:path";
import type { SourceFile, Diagnostic as TsDiagnostic } from "typescript";
import { type Diagnostic, diagnostic, type Place } from "../diagnostics/diagnostic.js";
import { displayPath } from "../base/host.js";
import { placeAt } from "../parse/syntax-errors.js";
import { groupByConfig } from "./config.js";
import { legacyDecorators } from "./decorators.js";
import { originalOffset } from "./lower.js";
import { createProgram, type TypedProgram } from "./program.js";
import { holds } from "./relevance.js";

function placeIn({ ameFiles }: TypedProgram, file: SourceFile, start: number): Place | undefined {
  const ame = ameFiles.get(file.fileName);
  if (!ame) return placeAt(displayPath(file.fileName), file.text, start);
  const offset = originalOffset(ame, start);
  return offset === undefined || offset > ame.source.length
    ? undefined
    : placeAt(displayPath(ame.filename), ame.source, offset);
}

function convert(typed: TypedProgram, found: readonly TsDiagnostic[]): Diagnostic[] {
  const { ts } = typed;
  const textOf = (text: TsDiagnostic["messageText"]): string =>
    ts.flattenDiagnosticMessageText(text, "\n").replace(/\.ame\.m[jt]s\b/g, ".ame");
  return found.flatMap(({ file, start = 0, code, category, messageText, relatedInformation = [] }) => {
    const place = file && placeIn(typed, file, start);
    if (!place || category !== ts.DiagnosticCategory.Error) return [];
    const notes = relatedInformation.flatMap((it) => {
      const related = it.file && !it.file.isDeclarationFile && placeIn(typed, it.file, it.start ?? 0);
      return related ? [{ ...related, message: textOf(it.messageText) }] : [];
    });
    return [{ ...diagnostic("type-error", place, `${textOf(messageText)} (TS${code})`), notes }];
  });
}

function diagnosticsOf(typed: TypedProgram, file: SourceFile): Diagnostic[] {
  const { ts, program, ameFiles } = typed;
  const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].filter(
    ({ code, start = 0, messageText }) =>
      holds(ts, program, file, { code, start, message: ts.flattenDiagnosticMessageText(messageText, " ") }),
  );
  const ame = ameFiles.get(file.fileName);
  const legacy = ame ? legacyDecorators(ame.tree, ame.filename, program.getCompilerOptions()) : [];
  return [...legacy, ...convert(typed, found)];
}

/** Checks these .ame and TypeScript files. Also gives the .ame files that they reach. */
export function checkTypes(filenames: string[]): { diagnostics: Diagnostic[]; reached: string[] } {
  const diagnostics: Diagnostic[] = [];
  const checked = new Set<string>();
  for (const [config, roots] of groupByConfig(filenames)) {
    const typed = createProgram(roots, config);
    for (const { messageText } of typed.program.getGlobalDiagnostics()) {
      const place = { file: displayPath(roots[0]), line: 1, column: 1 };
      diagnostics.push(diagnostic("bad-tsconfig", place, config.ts.flattenDiagnosticMessageText(messageText, " ")));
    }
    for (const file of typed.program.getSourceFiles()) {
      const filename = typed.ameFiles.get(file.fileName)?.filename ?? resolve(file.fileName);
      const isTheirs =
        filename.endsWith(".ame") && !filenames.includes(filename) && !/[\\/]node_modules[\\/]/.test(filename);
      if (checked.has(filename) || !(roots.includes(filename) || isTheirs)) continue;
      checked.add(filename);
      diagnostics.push(...diagnosticsOf(typed, file));
    }
  }
  return { diagnostics, reached: [...checked].filter((file) => file.endsWith(".ame")) };
}

/** The text of each file's declarations. Type errors elsewhere in a file do not stop them. */
export function emitDeclarations(filenames: string[]): {
  declarations: Map<string, string>;
  diagnostics: Diagnostic[];
} {
  const declarations = new Map<string, string>();
  const diagnostics: Diagnostic[] = [];
  for (const [config, roots] of groupByConfig(filenames)) {
    const typed = createProgram(roots, config);
    for (const { alias, filename } of typed.ameFiles.values()) {
      if (!roots.includes(filename)) continue;
      const write = (_: string, text: string): void =>
        void declarations.set(filename, text.replace(/\.ame\.mjs(?=["'])/g, ".ame"));
      diagnostics.push(
        ...convert(typed, typed.program.emit(typed.program.getSourceFile(alias), write, undefined, true).diagnostics),
      );
    }
  }
  return { declarations, diagnostics };
}
