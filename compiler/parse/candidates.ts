// Finds what may be a construct by pattern alone. Strings, comments and methods match too: the probe weeds them out.

export type Kind =
  "fork" | "forkBlock" | "atomic" | "unprotected" | "orElse" | "yield" | "await" | "forAwait" | "awaitUsing";

export interface Edit {
  start: number;
  end: number;
  text: string;
}

export interface Candidate {
  kind: Kind;
  start: number;
  /** Ways to make it standard syntax of the same length, likeliest first. No edits means "not a construct". */
  guesses: Edit[][];
}

const GAP = String.raw`(?:\s|//.*(?!.)|/\*(?:[^*]|\*(?!/))*\*/)*`;
const INLINE_GAP = String.raw`(?:[^\S\n\r\u2028\u2029]|/\*(?:(?!\*/).)*\*/)*`;
const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*(?![\p{ID_Continue}$])`;
const sticky = (pattern: string): RegExp => new RegExp(pattern, "uy");

const KEYWORD = /\b(?:async|atomic|unprotected|orElse|yield|await|for)\b/g;
const AFTER_DOT_OR_NAME = sticky(String.raw`(?<=[\p{ID_Continue}$#]|[^.]\.)`);
const MORE_OF_NAME = sticky(String.raw`[\p{ID_Continue}$]`);
const ANY_GAP = sticky(GAP);
const LINE_GAP = sticky(INLINE_GAP);
const NOT_A_CALLEE = String.raw`(?:function|in|instanceof|extends|implements)(?![\p{ID_Continue}$])|(?:of|as|from|satisfies)[\s'"[]`;
const CALLEE = sticky(`(?!${NOT_A_CALLEE})${NAME}(?!${GAP}=>)`);
const YIELD_END = sticky(String.raw`${INLINE_GAP}(?:\(${GAP}\)|[;,)}\n\r\u2028\u2029]|/[/*]|else\b|$)`);
const AWAIT = sticky(String.raw`await\b`);
const USING = sticky(String.raw`[ \t]+using(?=[ \t]+(?!(?:in|instanceof|as|satisfies)\s)${NAME})`);
const NAMES_A_TYPE = /\b(?:class|extends|implements|interface|enum|namespace|module|is|keyof)[ \t]+$/;
const ENDS_SIGNATURE = /\):[ \t]*$/;
const ENDS_STATEMENT = /(?:^|[;}]|(?<!\$)\{)\s*$/;

function matchEnd(pattern: RegExp, source: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(source) ? pattern.lastIndex : -1;
}

/** Where the next token starts, past spaces and comments. */
export function nextToken(source: string, at: number): number {
  return matchEnd(ANY_GAP, source, at);
}

function overwrite(start: number, text: string, end = start + text.length): Edit[] {
  return [{ start, end, text: text.padEnd(end - start) }];
}

function blockGuesses(source: string, start: number, word: string): Edit[][] {
  const before = source.slice(Math.max(0, start - 80), start);
  const label = overwrite(start, `${word.slice(0, -1)}:`);
  // `case f(): atomic {` looks the same, however far back its `case` is.
  const isReturnType = ENDS_SIGNATURE.test(before) && source.lastIndexOf("case", start) < 0;
  const isName = isReturnType || NAMES_A_TYPE.test(before);
  if (word !== "async") return isName || /[=(,|&][ \t]*$/.test(before) ? [[], label] : [label, []];
  const value = overwrite(start, "~do  ");
  if (isName) return [[], value, label];
  return ENDS_STATEMENT.test(before) ? [label, value, []] : [value, label, []];
}

/** `{ A } orElse { B }` → `{ A ; orElse ; B }`, which is still one statement. */
function orElseGuesses(source: string, start: number): Edit[][] {
  const open = nextToken(source, start + "orElse".length);
  if (source[open] !== "{") return [];
  // A comment in between may hold braces too, and overwriting those does no harm.
  const edits: Edit[] = [];
  for (let at = start, tries = 0; tries < 16 && at > 0; tries++) {
    at = source.lastIndexOf("}", at - 1);
    if (at >= 0 && nextToken(source, at + 1) === start) edits.push(...overwrite(at, ";"));
  }
  return edits.length > 0 ? [[...edits, ...overwrite(open, ";")], []] : [];
}

function candidateAt(source: string, start: number, word: string): [Kind, Edit[][]] | undefined {
  const end = start + word.length;
  if (matchEnd(AFTER_DOT_OR_NAME, source, start) >= 0 || matchEnd(MORE_OF_NAME, source, end) >= 0) return undefined;
  if (word === "orElse") return [word, orElseGuesses(source, start)];
  const using = word === "await" ? matchEnd(USING, source, end) : -1;
  if (using >= 0) return ["awaitUsing", [overwrite(start, "using", using), []]];
  if (word === "await") return [word, [overwrite(start, "void "), []]];
  if (word === "for") {
    const next = nextToken(source, end);
    return matchEnd(AWAIT, source, next) < 0 ? undefined : ["forAwait", [overwrite(next, "     ")]];
  }
  if (word === "yield") {
    if (matchEnd(YIELD_END, source, end) < 0) return undefined;
    return [word, [overwrite(start, "$ield"), overwrite(start, "$iel;"), []]];
  }
  const next = matchEnd(LINE_GAP, source, end);
  if (source[next] === "{") return [word === "async" ? "forkBlock" : (word as Kind), blockGuesses(source, start, word)];
  // `async*f()` is a product where `async f()` is a fork, and a method where it is a method.
  if (word === "async" && matchEnd(CALLEE, source, next) >= 0) return ["fork", [overwrite(end, "*", next), []]];
  return undefined;
}

export function findCandidates(source: string): Candidate[] {
  const found: Candidate[] = [];
  for (const { index: start, 0: word } of source.matchAll(KEYWORD)) {
    const last = found.at(-1);
    if (word === "await" && last?.kind === "forAwait" && last.guesses[0][0].start === start) continue;
    const [kind, guesses] = candidateAt(source, start, word) ?? [];
    if (kind && guesses?.length) found.push({ kind, start, guesses });
  }
  if (found.some(({ kind }) => kind === "unprotected" || kind === "forkBlock")) return found;
  return found.filter(({ kind }) => !/await/i.test(kind));
}
