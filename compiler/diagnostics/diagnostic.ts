import { CATALOGUE, type Code, type Details } from "./catalogue.js";

/** Lines and columns count from 1. */
export interface Place {
  file: string;
  line: number;
  column: number;
}

export interface Note extends Place {
  message: string;
}

export interface Diagnostic extends Place {
  code: string;
  severity: "error" | "warning";
  /** The cause. */
  message: string;
  /** The way out. */
  help: string;
  /** Related places, such as the links of a call chain. */
  notes: Note[];
}

export function placeOf(file: string, node: { loc?: { start: { line: number; column: number } } | null }): Place {
  return { file, line: node.loc?.start.line ?? 1, column: (node.loc?.start.column ?? 0) + 1 };
}

export function diagnostic<C extends Code>(code: C, place: Place, ...details: Details<C>): Diagnostic {
  const { severity, message, help } = CATALOGUE[code];
  const text = (message as (...details: unknown[]) => string)(...details);
  return { code, severity, ...place, message: text, help, notes: [] };
}

/** What `compile` throws. */
export class CompileError extends Error {
  override name = "CompileError";

  constructor(readonly diagnostics: Diagnostic[]) {
    super(diagnostics.map((it) => `${it.file}:${it.line}:${it.column}: ${it.message} ${it.help}`).join("\n"));
  }
}
