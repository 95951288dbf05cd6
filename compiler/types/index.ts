// TypeScript's checker and declarations, for .ame files. Importing this module loads TypeScript, which takes a while.
import { resolve } from "node:path";
import type { Node, Program, SourceFile, Diagnostic as TsDiagnostic } from "typescript";
import { type Diagnostic, diagnostic, type Place } from "../diagnostics/diagnostic.js";
import { displayPath } from "../base/host.js";
import { placeAt } from "../parse/syntax-errors.js";
import { groupByConfig } from "./config.js";
import { createProgram, type TypedProgram } from "./program.js";
import { ts } from "./typescript.js";

/** About `await` and `import.meta` in a CommonJS project. An .ame file is an ES module whatever the settings say. */
const MODULE_FORMAT = new Set([1309, 1323, 1343, 1378, 1432]);
/** Unknown names and exports, and assignments to constants: wrong in plain JavaScript too. */
const CERTAIN = new Set([1192, 2304, 2305, 2552, 2588, 2614, 2632, 2724]);
const MISSING_MODULE = 2307;
const MISSING_PROPERTY = new Set([2339, 2551]);
const BAD_ARGUMENTS = new Set([2345, 2554, 2555, 2769]);

function callsAnnotatedFunction(program: Program, file: SourceFile, offset: number): boolean {
  let found = false;
  const visit = (node: Node): void => {
    if (offset < node.pos || offset >= node.end) return;
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) {
      const home = program.getTypeChecker().getResolvedSignature(node)?.declaration?.getSourceFile();
      found = /(?<!\.d)\.m?ts$/.test(home?.fileName ?? "");
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** Plain JavaScript is free to mix types, so only what is wrong for certain, or breaks an annotation, is reported. */
function appliesToJavaScript({ code, file, start, messageText }: TsDiagnostic, program: Program): boolean {
  const text = ts.flattenDiagnosticMessageText(messageText, " ");
  if (code === MISSING_MODULE) return /module '(\.|ame-lang)/.test(text);
  // A variable's inferred type may be too narrow, but a task's, or its result's, is not.
  if (MISSING_PROPERTY.has(code)) {
    const ofResult = /\.(value|join\(\))\.$/.test(file!.text.slice(Math.max(0, start! - 8), start));
    return /^[^\n]* on type 'Task</.test(text) || (ofResult && /^[^\n]* on type '(number|string|boolean)'/.test(text));
  }
  return CERTAIN.has(code) || (BAD_ARGUMENTS.has(code) && callsAnnotatedFunction(program, file!, start!));
}

function placeIn({ ameFiles }: TypedProgram, file: SourceFile, start: number): Place | undefined {
  const ame = ameFiles.get(file.fileName);
  if (!ame) return placeAt(displayPath(file.fileName), file.text, start);
  const offset = ame.original(start);
  return offset === undefined || offset > ame.source.length
    ? undefined
    : placeAt(displayPath(ame.filename), ame.source, offset);
}

function convert(typed: TypedProgram, found: readonly TsDiagnostic[]): Diagnostic[] {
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
  const { program, ameFiles } = typed;
  let found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  if (ameFiles.has(file.fileName)) found = found.filter(({ code }) => !MODULE_FORMAT.has(code));
  if (/\.[cm]?js$/.test(file.fileName) && !/^\s*\/\/\s*@ts-check\b/m.test(file.text))
    found = found.filter((it) => appliesToJavaScript(it, program));
  return convert(typed, found);
}

/** Checks these .ame and TypeScript files. Also gives the .ame files that they reach. */
export function checkTypes(filenames: string[]): { diagnostics: Diagnostic[]; reached: string[] } {
  const diagnostics: Diagnostic[] = [];
  const checked = new Set<string>();
  for (const [config, roots] of groupByConfig(filenames)) {
    const typed = createProgram(roots, config);
    for (const { messageText } of typed.program.getGlobalDiagnostics()) {
      const place = { file: displayPath(roots[0]), line: 1, column: 1 };
      diagnostics.push(diagnostic("bad-tsconfig", place, ts.flattenDiagnosticMessageText(messageText, " ")));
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
