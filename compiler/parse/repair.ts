// Makes a source parse while a line of it is half written, for the editor. Every offset stays as it is.
import type * as t from "@babel/types";
import { CompileError, type Diagnostic } from "../diagnostics/diagnostic.js";
import { parse } from "./index.js";

export interface Repaired {
  /** The source with what was in the way overwritten by spaces, and with braces added at the end. */
  text: string;
  /** Undefined if nothing helped. */
  program: t.Program | undefined;
  /** The source's first error, if it has no tree of its own. */
  error: Diagnostic | undefined;
}

/** Each try is a parse of the whole file. */
const TRIES = 24;
const DANGLING = /(?:\??\.|[-+*/%&|^<>=!?,:]+|\b(?:async|await|new|const|let))[ \t]*$/;

export function offsetOf(source: string, { line, column }: { line: number; column: number }): number {
  const breaks = /\r\n?|[\n\u2028\u2029]/g;
  for (let at = 1; at < line && breaks.test(source);) at++;
  return breaks.lastIndex + column - 1;
}

function blank(text: string, start: number, end: number, keep = ""): string {
  return text.slice(0, start) + keep.padEnd(end - start) + text.slice(end);
}

/** A line without its code, and the same but for the braces that the lines around it need. */
function withoutLine(text: string, offset: number): string[] {
  const start = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  const line = /^[^\r\n]*/.exec(text.slice(start))![0];
  let braces = line.replace(/[^{}]/g, "");
  while (braces.includes("{}")) braces = braces.replaceAll("{}", "");
  return [blank(text, start, start + line.length, braces), blank(text, start, start + line.length)];
}

/** Ways to get past an error at `offset`, the least loss first. The parser often stops a line after the mistake. */
function remedies(text: string, offset: number): string[] {
  const before = text.slice(0, offset).trimEnd();
  const lineBefore = text.slice(0, text.lastIndexOf("\n", offset - 1) + 1).trimEnd();
  const trimmed = [before, lineBefore].flatMap(({ length }) => {
    const dangling = DANGLING.exec(text.slice(Math.max(0, length - 20), length));
    return dangling ? blank(text, length - dangling[0].length, length) : [];
  });
  const lines = [before.length, offset, lineBefore.length].flatMap((at) => withoutLine(text, at));
  const closed = text.slice(offset).trim() === "" ? [`${text}\n}`] : [];
  const unclosed = /^(?:export|import)\b/.test(text.slice(offset, offset + 7)) ? closedBefore(text, offset) : [];
  const unforked = text.startsWith("async ", offset) ? [blank(text, offset, offset + "async".length)] : [];
  return [...new Set([...unforked, ...trimmed, ...closed, ...unclosed, ...lines])].filter((it) => it !== text);
}

/** An `export` in a block means that a brace is missing above. A line break can stand in for it. */
function closedBefore(text: string, offset: number): string[] {
  const gap = text.lastIndexOf("\n\n", offset);
  return gap < 0 ? [] : [blank(text, gap + 1, gap + 2, "}")];
}

export function repair(source: string, filename: string): Repaired {
  const attempt = (text: string): Repaired & { offset: number } => {
    try {
      return { text, program: parse(text, { filename }).ast.program, error: undefined, offset: Infinity };
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      return { text, program: undefined, error: error.diagnostics[0], offset: offsetOf(text, error.diagnostics[0]) };
    }
  };
  let best = attempt(source);
  const { error } = best;
  for (let tries = 0; !best.program && tries < TRIES;) {
    const last = best;
    for (const text of remedies(last.text, last.offset)) {
      const next = attempt(text);
      if (next.offset > best.offset) best = next;
      if (best.program || ++tries >= TRIES) break;
    }
    if (best === last) break;
  }
  return { text: best.program ? best.text : source, program: best.program, error };
}

/** Leads an offset in `before` to the same place in `after`, unless it is in the part that differs. */
export function movement(before: string, after: string): (offset: number) => number | undefined {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return (offset) => {
    if (offset <= head) return offset;
    return offset >= before.length - tail ? offset + after.length - before.length : undefined;
  };
}
