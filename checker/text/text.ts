// Small tools for terminal text. Like all of this folder but terminal.ts, it also runs in a browser.

export interface Style {
  color?: boolean;
  /** In columns. */
  width?: number;
}

export const DEFAULT_WIDTH = 100;

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 };

export type Ink = keyof typeof CODES;

export function paint(style: Style, ink: Ink | undefined, text: string): string {
  return style.color && ink && text ? `\x1b[${CODES[ink]}m${text}\x1b[0m` : text;
}

/** Spells out control characters, so that a program's text cannot move the cursor or break a table. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    if (character === "\t") return " ";
    return character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303f\uff01-\uff60]/u;

/** How many terminal columns `text` takes. */
export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += WIDE.test(character) ? 2 : /[\p{Mn}\p{Cf}]/u.test(character) ? 0 : 1;
  return width;
}

export function pad(text: string, width: number): string {
  return text + " ".repeat(Math.max(0, width - widthOf(text)));
}

export function clip(text: string, width: number): string {
  let kept = "";
  let used = 0;
  let fitting = "";
  for (const character of text) {
    used += widthOf(character);
    if (used > width) return `${fitting}…`;
    kept += character;
    if (used < width) fitting = kept;
  }
  return text;
}

/** Fills lines with `parts`. A part that is too long for any line is broken. */
export function fill(parts: string[], separator: string, width: number): string[] {
  const lines: string[] = [];
  for (const part of parts) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf(last + separator + part) <= width) {
      lines[lines.length - 1] += separator + part;
      continue;
    }
    let line = "";
    let used = 0;
    for (const character of part) {
      if ((used += widthOf(character)) > width) {
        lines.push(line);
        [line, used] = ["", widthOf(character)];
      }
      line += character;
    }
    lines.push(line);
  }
  return lines;
}

/** `a, b and c`. */
export function listed(items: string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en-US")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** The first `limit` items, and a line that says how many more there are. */
export function atMost(lines: string[], limit: number, noun: string): string[] {
  if (lines.length <= limit + 1) return lines;
  return [...lines.slice(0, limit), `… and ${count(lines.length - limit, `more ${noun}`)}`];
}

export function indent(lines: string[], depth = 2): string[] {
  return lines.map((line) => line && " ".repeat(depth) + line);
}

/** Joins groups of lines, with a blank line between those that are not empty. */
export function paragraphs(...groups: string[][]): string {
  return groups.flatMap((lines) => (lines.length > 0 ? `${lines.join("\n")}\n` : [])).join("\n");
}
