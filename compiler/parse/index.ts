import { parse as parseJavaScript, type ParseError, type ParserOptions } from "@babel/parser";
import type * as t from "@babel/types";
import { CompileError, diagnostic, type Diagnostic } from "../diagnostics/diagnostic.js";
import { isDialect, isTypeScript } from "../base/file-kinds.js";
import { MAX_SOURCE_LENGTH, tooLarge } from "../base/source.js";
import { findCandidates } from "./candidates.js";
import { EditedSource } from "./edits.js";
import { DECORATORS, parseEitherGrammar, parseTypeScript } from "./grammar.js";
import { probe, type Rewrite } from "./probe.js";
import { restore } from "./restore.js";
import { explain, placeAt, plainSyntaxError } from "./syntax-errors.js";
import { MAX_DEPTH, validate } from "./validate.js";

export { eraseTypes } from "./erase-types.js";

interface ParseOptions {
  /** The name of a JavaScript or TypeScript file turns the dialect off. */
  filename?: string;
  sourceType?: "module" | "script";
}

interface Parsed {
  ast: t.File;
  /** Warnings, and errors that leave the tree whole. */
  diagnostics: Diagnostic[];
}

function parseDialect(source: string, filename: string, options: ParserOptions): t.File {
  let rewrite: Rewrite | undefined;
  let edited: EditedSource | undefined;
  try {
    const candidates = findCandidates(source);
    rewrite = candidates.length > 0 ? probe(source, candidates) : undefined;
    if (!rewrite?.edits.length) return parseEitherGrammar(source, options);
    edited = new EditedSource(source, rewrite.edits);
    const file = parseEitherGrammar(edited.text, options);
    restore(file, source, edited, rewrite);
    return file;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const { pos } = error as ParseError;
    const offset = edited?.original(pos, "start") ?? pos;
    throw new CompileError([explain(error as ParseError, offset, filename, source, rewrite)]);
  }
}

/** Throws a `CompileError` if there is no tree to give. Types stay in the tree until `eraseTypes`. */
export function parse(source: string, { filename = "input.ame", sourceType = "module" }: ParseOptions = {}): Parsed {
  if (source.length > MAX_SOURCE_LENGTH) throw tooLarge(filename);
  // A hashbang has to come first, even before a byte-order mark. The offsets stay as they are.
  if (source.startsWith("\uFEFF#!")) source = `#! ${source.slice(3)}`;
  const isScript = sourceType === "script";
  const dialect = !isScript && isDialect(filename);
  const options: ParserOptions = {
    sourceType,
    createImportExpressions: true,
    plugins: dialect || isTypeScript(filename) ? DECORATORS : [],
    // Node wraps a CommonJS file in a function.
    allowReturnOutsideFunction: isScript,
    allowNewTargetOutsideFunction: isScript,
  };
  try {
    const parsePlain = isTypeScript(filename) ? parseTypeScript : parseJavaScript;
    const ast = dialect ? parseDialect(source, filename, options) : parsePlain(source, options);
    return { ast, diagnostics: validate(ast.program, filename, dialect) };
  } catch (error) {
    if (error instanceof RangeError) {
      throw new CompileError([diagnostic("source-too-deep", placeAt(filename, source, 0), String(MAX_DEPTH))]);
    }
    if (!(error instanceof SyntaxError)) throw error;
    throw new CompileError([
      plainSyntaxError(error as ParseError, placeAt(filename, source, (error as ParseError).pos)),
    ]);
  }
}
