// ESLint's rules see the text that `ame check` gives to TypeScript, so each meets only syntax that it knows. Their
// reports then get the source's positions, and those about text that the source does not have are dropped.
import * as t from "@babel/types";
import type { Linter, Rule } from "eslint";
import { constructOf } from "../../compiler/base/ast.js";
import { CompileError, type Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { nextToken } from "../../compiler/parse/candidates.js";
import type { EditedSource } from "../../compiler/parse/edits.js";
import { parse } from "../../compiler/parse/index.js";
import { offsetOf } from "../../compiler/parse/repair.js";
import { placeAt } from "../../compiler/parse/syntax-errors.js";
import { lower } from "../../compiler/types/lower.js";

/** The message of our own rules, whose positions are the source's already. */
export const OWN_MESSAGE = "ame";

interface Linted {
  source: string;
  edited: EditedSource;
  /** By offset, the rules that would mistake what is there. */
  excused: Map<number, RegExp>;
}

/** The files that are being linted. */
const linted = new Map<string, Linted | Diagnostic[]>();

export function sourceBeingLinted(filename: string): string | undefined {
  const file = linted.get(filename);
  return Array.isArray(file) ? undefined : file?.source;
}

function blockAfterWord(source: string, node: t.Node): number {
  return nextToken(source, node.start! + /^\w+/.exec(source.slice(node.start!, node.end!))![0].length);
}

function mayCommit(body: t.Node): boolean {
  let found = false;
  t.traverseFast(body, (node) => void (found ||= constructOf(node) === "yield" || constructOf(node) === "unprotected"));
  return found;
}

function read(source: string, filename: string): Linted {
  const { program } = parse(source, { filename }).ast;
  const excused: Linted["excused"] = new Map();
  t.traverseFast(program, (node) => {
    const construct = constructOf(node);
    // A fork uses its call's result, even if there is none.
    if (construct === "fork") excused.set((node as t.UnaryExpression).argument.start!, /no-confusing-void-expression$/);
    // The blocks of constructs may be empty, and are never redundant.
    if (construct === "atomic") for (const block of (node as t.BlockStatement).body) excused.set(block.start!, /./);
    if (construct === "unprotected" || construct === "forkBlock") excused.set(blockAfterWord(source, node), /./);
    // Other tasks change what a loop waits for.
    if ((t.isWhile(node) || t.isForStatement(node)) && node.test && mayCommit(node.body)) {
      t.traverseFast(node.test, ({ start }) => void excused.set(start!, /^no-unmodified-loop-condition$/));
    }
    // To read a task's value is to wait for it.
    const read = t.isExpressionStatement(node) && t.isMemberExpression(node.expression) && node.expression.property;
    if (read && t.isIdentifier(read, { name: "value" })) excused.set(node.start!, /no-unused-expressions$/);
  });
  return { source, edited: lower(source, program).edited, excused };
}

/** Undefined unless all that the fix changes is text of the source. */
function mapFix({ edited }: Linted, fix: Rule.Fix): Rule.Fix | undefined {
  let { text } = fix;
  let [start, end] = fix.range;
  // Many fixes span more than they change, to keep others away.
  for (; start < end && text[0] === edited.text[start]; start++) text = text.slice(1);
  for (; start < end && text.at(-1) === edited.text[end - 1]; end--) text = text.slice(0, -1);
  const piece = edited.pieces.find(({ kept, at, length }) => kept && at <= start && end <= at + length);
  if (!piece || text.includes("__ame")) return undefined;
  return { range: [start - piece.at + piece.start, end - piece.at + piece.start], text };
}

function mapMessage(file: Linted, message: Linter.LintMessage): Linter.LintMessage | [] {
  const { source, edited, excused } = file;
  const { line, column, endLine, endColumn, ruleId, fix, suggestions } = message;
  if (message.messageId === OWN_MESSAGE || !line) return message;
  const at = offsetOf(edited.text, { line, column });
  const start = edited.original(at, "start");
  const isKept = edited.editedOffset(start) === at;
  // A statement that starts with a construct is as unreachable as any other.
  if (!isKept && !message.fatal && ruleId !== "no-unreachable") return [];
  if (ruleId && excused.get(start)?.test(ruleId)) return [];
  if (ruleId?.endsWith("max-len") && isLongerWhenLowered(file, line, message.message)) return [];

  const mapped = { ...message, column: placeAt("", source, start).column };
  if (endLine && endColumn) {
    const end = edited.original(offsetOf(edited.text, { line: endLine, column: endColumn }), "end");
    mapped.endColumn = placeAt("", source, Math.max(start, end)).column;
  }
  if (fix) mapped.fix = mapFix(file, fix);
  if (suggestions)
    mapped.suggestions = suggestions.map((it) => ({ ...it, fix: mapFix(file, it.fix)! })).filter((it) => it.fix);
  return mapped;
}

function isLongerWhenLowered({ source }: Linted, line: number, message: string): boolean {
  return source.split(/\r\n?|[\n\u2028\u2029]/)[line - 1].length <= Number(/allowed is (\d+)/.exec(message)?.[1]);
}

export const processor: Linter.Processor = {
  meta: { name: "ame-lang/lowering" },
  supportsAutofix: true,

  preprocess(text, filename) {
    try {
      const file = read(text.replace(/^\uFEFF/, ""), filename);
      linted.set(filename, file);
      return [file.edited.text];
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      linted.set(filename, error.diagnostics);
      return [];
    }
  },

  postprocess(messages, filename) {
    const file = linted.get(filename)!;
    linted.delete(filename);
    if (!Array.isArray(file)) return messages.flat().flatMap((message) => mapMessage(file, message));
    return file.map(({ line, column, message, help }) => {
      return { ruleId: null, fatal: true, severity: 2, line, column, message: `Parsing error: ${message} ${help}` };
    });
  },
};
