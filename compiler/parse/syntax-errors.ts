// Babel's errors, reworded where the mistake is about the dialect.
import { parseExpression, type ParseError } from "@babel/parser";
import type { Node } from "@babel/types";
import { diagnostic, type Diagnostic, type Place } from "../diagnostics/diagnostic.js";
import { nextToken } from "./candidates.js";
import type { Rewrite } from "./probe.js";

const BEFORE_ELEMENT = /<(?<=(?:^|[=(,?:&|>[{;]|\breturn|\bdefault)\s*<)(?=[\p{ID_Start}>])/gu;

export function placeAt(file: string, source: string, offset: number): Place {
  const lines = source.slice(0, offset).split(/\r\n?|[\n\u2028\u2029]/);
  return { file, line: lines.length, column: lines.at(-1)!.length + 1 };
}

export function plainSyntaxError(error: ParseError, place: Place): Diagnostic {
  const reason = error.message.replace(/\.? \(\d+:\d+\)$/, "");
  return diagnostic("syntax-error", place, reason[0].toLowerCase() + reason.slice(1));
}

/** Whether an `atomic` block or an alternative ends just before `offset`. Braces in strings can mislead this guess. */
function followsAtomic(source: string, offset: number): boolean {
  const before = source.slice(0, offset).trimEnd();
  if (!before.endsWith("}")) return false;
  for (let at = before.length - 1, depth = 0; at >= 0; at--) {
    if (before[at] === "}") depth++;
    if (before[at] === "{" && --depth === 0)
      return /\b(?:atomic|orElse)\s*$/.test(before.slice(Math.max(0, at - 40), at));
  }
  return false;
}

/** Where the element starts that the parser has stumbled over, if there is one. It reads `<a>` as a type assertion. */
function jsxBefore(source: string, offset: number): number | undefined {
  const from = Math.max(0, offset - 2000);
  for (const { index } of source.slice(from, offset + 2).matchAll(BEFORE_ELEMENT)) {
    const start = from + index;
    const element = elementAt(source.slice(start));
    if (element && start + element.end! >= offset) return start;
  }
  return undefined;
}

function elementAt(text: string): Node | undefined {
  try {
    const node = parseExpression(text, { plugins: ["jsx", "typescript"], errorRecovery: true });
    return node.type === "ArrowFunctionExpression" ? undefined : node;
  } catch (error) {
    // The parser has read an expression, and objects to what follows it.
    const { pos, reasonCode } = error as ParseError;
    return reasonCode === "ParseExpressionExpectsEOF" ? elementAt(text.slice(0, pos)) : undefined;
  }
}

export function explain(
  error: ParseError,
  offset: number,
  file: string,
  source: string,
  rewrite?: Rewrite,
): Diagnostic {
  const place = placeAt(file, source, offset);
  const next = nextToken(source, offset);
  const after = source.slice(next, next + 40);
  const jsx = jsxBefore(source, offset);
  if (jsx !== undefined) return diagnostic("jsx-unsupported", placeAt(file, source, jsx));
  if (error.reasonCode === "UnsupportedParameterDecorator")
    return diagnostic(
      "legacy-decorator",
      place,
      "A parameter has a decorator, which only `experimentalDecorators` allows",
    );
  if (/^await\b(?!\s*[=;,):.])/.test(after)) return diagnostic("await-outside-async", place);
  if (/^yield\b/.test(after) && error.reasonCode === "UnexpectedReservedWord")
    return diagnostic("yield-as-value", place);

  if (error.reasonCode === "IllegalBreakContinue") {
    for (const [start, { kind, end }] of rewrite?.constructs ?? []) {
      if (kind !== "forkBlock" || offset < start || offset >= end) continue;
      return diagnostic("fork-jump", place, after.startsWith("break") ? "break" : "continue");
    }
  }

  // The parser stops at an `else`, but only after any other word.
  const lookBack = Math.max(0, offset - 40);
  for (const { index, 1: word } of source.slice(lookBack, next + 40).matchAll(/\b(else|or_?else|or)\s*\{/gi)) {
    const start = lookBack + index;
    if (word === "orElse" || start > next || start + word.length < offset) continue;
    if (followsAtomic(source, start)) return diagnostic("or-else-misspelt", placeAt(file, source, start), word);
  }

  const before = /\b(atomic|unprotected|orElse)\s*$/.exec(source.slice(Math.max(0, offset - 40), offset));
  if (before && after.startsWith("{")) {
    const keyword = placeAt(file, source, offset - before[0].length);
    if (before[1] === "orElse") return diagnostic("or-else-without-atomic", keyword);
    return diagnostic("block-as-value", keyword, before[1]);
  }
  return plainSyntaxError(error, place);
}
