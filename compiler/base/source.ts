// Source files as people save them.
import { CompileError, diagnostic } from "../diagnostics/diagnostic.js";

export const MAX_SOURCE_LENGTH = 16_000_000;

export function tooLarge(file: string): CompileError {
  const limit = MAX_SOURCE_LENGTH.toLocaleString("en");
  return new CompileError([diagnostic("source-too-large", { file, line: 1, column: 1 }, limit)]);
}

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
}

function refuse(file: string, textBefore: string, found: string): never {
  const lines = textBefore.split("\n");
  const place = { file, line: lines.length, column: lines.at(-1)!.length + 1 };
  throw new CompileError([diagnostic("source-encoding", place, found)]);
}

/** Reads UTF-8, or UTF-16 with a byte-order mark, and drops the mark. Guessing a code page would change strings silently. */
export function decodeSource(bytes: Uint8Array, file: string): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const damaged = new TextDecoder(encoding).decode(bytes);
    refuse(file, damaged.slice(0, damaged.indexOf("\uFFFD")), `bytes that are not valid ${encoding.toUpperCase()}`);
  }
  if (text.slice(0, 2).includes("\0")) refuse(file, "", "zero bytes, like UTF-32, or UTF-16 with no byte-order mark");
  return text;
}
