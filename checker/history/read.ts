// Reads a history file, and says where in it a fault is.
import { readFileSync } from "node:fs";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { clip, printable } from "../text/text.js";
import { MalformedHistory } from "./format.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ERR_STRING_TOO_LONG: "it is too large",
  ERR_FS_FILE_TOO_LARGE: "it is too large",
};

/** Gives the parsed file to `use`, and turns whatever is wrong with it into a message for the user. */
export function withHistory<T>(file: string, use: (json: unknown) => T): T {
  const text = readText(file);
  const fail = (offset: number, message: string, help: string): never => {
    const before = text.slice(0, offset);
    const place = `${file}:${before.split("\n").length}:${offset - before.lastIndexOf("\n")}`;
    throw new CommandError(`${place}: ${clip(printable(message), 300)}\n${printable(help)}`, EXIT.usage);
  };
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const offset = /end of JSON/.test(message) ? text.length : Number(/position (\d+)/.exec(message)?.[1] ?? 0);
    fail(offset, `This is not JSON: ${message}`, "Give a history, such as `ame run --history FILE.json` writes.");
  }
  try {
    return use(json);
  } catch (error) {
    if (!(error instanceof MalformedHistory)) throw error;
    return fail(error.event === undefined ? 0 : offsetOfEvent(text, error.event), error.message, error.help);
  }
}

function readText(file: string): string {
  try {
    const bytes = readFileSync(file);
    const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
    return new TextDecoder(encoding).decode(bytes);
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new CommandError(`Cannot read ${file}: ${REASONS[code] ?? message}.`);
  }
}

/** `JSON.parse` keeps no positions, so this counts the commas of the `events` array in text known to be valid. */
function offsetOfEvent(text: string, wanted: number): number {
  let depth = 0;
  let key = "";
  let index = -1;
  for (const { 0: token, index: offset } of text.matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},]/g)) {
    if (token === "[" || token === "{") depth++;
    else if (token === "]" || token === "}") depth--;
    else if (depth === 1) key = token;
    const startsItem = depth === 2 && key === '"events"' && (token === "[" || token === ",");
    if (startsItem && ++index === wanted) return offset + 1 + text.slice(offset + 1).search(/\S/);
  }
  return 0;
}
