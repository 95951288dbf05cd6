import { writeSync } from "node:fs";
import type { Diagnostic, Place } from "../compiler/diagnostics/diagnostic.js";
import { formatDiagnostic, type FormatOptions } from "../compiler/diagnostics/format.js";
import { displayPath, readSource } from "../compiler/base/host.js";

/** For standard error, with code frames from the disk. */
export function stderrFormat(): FormatOptions {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const { isatty } = process.getBuiltinModule("node:tty");
  const color = !NO_COLOR && (FORCE_COLOR ? FORCE_COLOR !== "0" : isatty(2) && TERM !== "dumb");
  return { read: readSource, color };
}

/** Writes at once, from any thread: what goes through a worker's `process.stderr` is lost if the process exits. */
export function printError(text: string): void {
  let bytes: Uint8Array = Buffer.from(`${text}\n`);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSync(2, bytes));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return;
    }
  }
}

export function printDiagnostics(diagnostics: Diagnostic[]): void {
  for (const diagnostic of diagnostics) printError(`${formatDiagnostic(diagnostic, stderrFormat())}\n`);
}

/** Node and esbuild report a bad import at its place in the compiled code. This finds the same words in the source. */
export function placeOfImport(filename: string, words: string): Place {
  const file = displayPath(filename);
  const lines = readSource(filename).split(/\r\n?|\n/);
  const escaped = words.replace(/[^\w]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
  for (const pattern of [`["'\`]${escaped}["'\`]`, `(?<![\\w$])${escaped}(?![\\w$])`]) {
    for (const [index, text] of lines.entries()) {
      const column = /^\s*(?:\/\/|\*)/.test(text) ? -1 : text.search(pattern);
      if (column >= 0) return { file, line: index + 1, column: column + 1 };
    }
  }
  return { file, line: 1, column: 1 };
}
