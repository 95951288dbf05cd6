import type { Diagnostic, Place } from "./diagnostic.js";

export interface FormatOptions {
  /** The text of a file, for code frames. A file that it cannot give gets none. */
  read?: (file: string) => string | undefined;
  color?: boolean;
}

/** Minified lines are cut to about this many characters around the place. */
const WIDTH = 120;
const STYLES = { bold: 1, dim: 2, error: 31, warning: 33, help: 36 };

function paint(style: keyof typeof STYLES, text: string, { color }: FormatOptions): string {
  return color ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

function linesOf(file: string, { read }: FormatOptions): string[] {
  try {
    return read?.(file)?.split(/\r\n?|[\n\u2028\u2029]/) ?? [];
  } catch {
    return [];
  }
}

/** The line of `place` with a mark under it, after `context` earlier lines. Empty if there is no such line. */
export function codeFrame({ file, line, column }: Place, options: FormatOptions, context = 2): string {
  const lines = linesOf(file, options);
  if (line > lines.length) return "";
  const from = column > WIDTH ? column - WIDTH / 2 : 0;
  // Control characters in a source must not reach the terminal.
  const visible = (text: string): string => text.slice(from, from + WIDTH).replace(/[^\P{Cc}\t]/gu, "\uFFFD");
  const gutter = (label: string): string => paint("dim", `  ${label.padStart(String(line).length)} |`, options);
  const rows: string[] = [];
  for (let at = Math.max(1, line - context); at <= line; at++) {
    rows.push(`${gutter(String(at))} ${visible(lines[at - 1])}`.trimEnd());
  }
  const indent = lines[line - 1].slice(from, column - 1).replace(/[^\t]/gu, " ");
  return [...rows, `${gutter("")} ${indent}${paint("error", "^", options)}`].join("\n");
}

export function formatDiagnostic(diagnostic: Diagnostic, options: FormatOptions = {}): string {
  const { severity, message, code, notes, help } = diagnostic;
  const where = ({ file, line, column }: Place): string => paint("bold", `${file}:${line}:${column}:`, options);
  return [
    `${where(diagnostic)} ${paint(severity, `${severity}:`, options)} ${message} ${paint("dim", `[${code}]`, options)}`,
    codeFrame(diagnostic, options),
    ...notes.flatMap((note) => [`${where(note)} note: ${note.message}`, codeFrame(note, options, 0)]),
    help && `${paint("help", "help:", options)} ${help}`,
  ]
    .filter(Boolean)
    .join("\n");
}
