// Babel takes no syntax plugins, so a probe lets it judge: each candidate is overwritten with standard syntax, and is
// a construct if the expected node shows up at its offset. The probe also tells where each block ends.
import { parse, type ParseError, type ParserOptions } from "@babel/parser";
import type * as t from "@babel/types";
import { nextToken, type Candidate, type Edit, type Kind } from "./candidates.js";
import { EditedSource } from "./edits.js";
import { DECORATORS } from "./grammar.js";
import { forEachChild, startsFunction } from "./tree.js";

export interface Rewrite {
  /** The constructs, by where they start. */
  constructs: Map<number, { kind: Kind; end: number }>;
  /** These turn the constructs into standard syntax with the same scopes and jumps. */
  edits: Edit[];
}

const PROBE: ParserOptions = {
  sourceType: "module",
  plugins: ["typescript", "doExpressions", ...DECORATORS],
  errorRecovery: true,
  attachComment: false,
  allowReturnOutsideFunction: true,
  allowUndeclaredExports: true,
};
/** How far back from a syntax error a wrong guess is looked for. */
const SUSPECTS = 12;

function parseProbe(source: string, candidates: Candidate[]): t.File {
  const chosen = new Map(candidates.map((candidate) => [candidate, candidate.guesses[0]]));
  const attempt = (): t.File | ParseError => {
    try {
      return parse(new EditedSource(source, [...chosen.values()].flat()).text, PROBE);
    } catch (error) {
      if (error instanceof SyntaxError) return error as ParseError;
      throw error;
    }
  };
  const getPast = (error: ParseError): t.File | ParseError => {
    const near = candidates.filter(({ guesses, start }) => Math.min(start, guesses[0][0]?.start ?? start) <= error.pos);
    for (const suspect of near.slice(-SUSPECTS).reverse()) {
      const first = chosen.get(suspect)!;
      for (const guess of suspect.guesses.filter((other) => other !== first)) {
        chosen.set(suspect, guess);
        const result = attempt();
        if (!(result instanceof SyntaxError) || (result as ParseError).pos > error.pos) return result;
      }
      chosen.set(suspect, first);
    }
    throw error;
  };
  let result = attempt();
  while (result instanceof SyntaxError) result = getPast(result as ParseError);
  return result as t.File;
}

interface Context {
  generator: boolean;
  unprotected: boolean;
}

export function probe(source: string, candidates: Candidate[]): Rewrite {
  const kinds = new Map(candidates.map(({ start, kind }) => [start, kind]));
  const { constructs, edits }: Rewrite = { constructs: new Map(), edits: [] };
  let statementStart = -1;

  const replace = (start: number, length: number, text: string): void => {
    edits.push({ start, end: start + length, text });
  };
  // A construct ends its statement even if the next line could continue an expression.
  const semicolon = (end: number): string => (source[nextToken(source, end)] === ";" ? "" : ";");

  /** `async { … }` → `$(async()=>{ … })` */
  function forkBlock(start: number, block: t.Node, startsStatement: boolean): Context {
    const end = block.end!;
    const goesOn = /^\??\.\D/.test(source.substring(nextToken(source, end), nextToken(source, end) + 3));
    constructs.set(start, { kind: "forkBlock", end });
    replace(start, "async".length, "$(async()=>");
    replace(end, 0, startsStatement && !goesOn ? `)${semicolon(end)}` : ")");
    return { generator: false, unprotected: false };
  }

  /** `atomic { A } orElse { B }` → `$0:{ { A } { B }}`, and `unprotected { A }` → `$0: { A }` */
  function labelled(start: number, block: t.BlockStatement, kind: Kind, context: Context): Context {
    if (kind === "forkBlock") return forkBlock(start, block, true);
    constructs.set(start, { kind, end: block.end! });
    replace(start, kind.length, `$ame${start}:${kind === "atomic" ? "{" : ""}`);
    if (kind === "unprotected") return { ...context, unprotected: true };
    for (const { start: at } of block.body) if (kinds.get(at!) === "orElse") replace(at!, "orElse".length, " ");
    replace(block.end!, 0, "}");
    return context;
  }

  /** `yield` → `$ield` */
  function yieldAt(node: t.Node, parent: t.Node): void {
    const start = node.start!;
    const isCall = parent.type === "CallExpression" && parent.callee === node && parent.arguments.length === 0;
    const isBody = parent.type === "ArrowFunctionExpression" && parent.body === node;
    const isBare = start === statementStart && !isCall;
    if (!isCall && !isBody && !isBare) return;
    const end = isCall ? parent.end! : start + "yield".length;
    constructs.set(start, { kind: "yield", end });
    replace(start, "yield".length, isBare ? `$ield${semicolon(end)}` : "$ield");
  }

  function inspect(node: t.Node, parent: t.Node, context: Context): Context {
    if (node.type === "DoExpression" && kinds.get(node.start! - 1) === "forkBlock") {
      return forkBlock(node.start! - 1, node.body, node.start! - 1 === statementStart);
    }
    const start = node.start!;
    const kind = kinds.get(start);
    if (kind === undefined) return context;
    if (node.type === "ExpressionStatement") statementStart = start;
    else if (node.type === "LabeledStatement" && node.body.type === "BlockStatement") {
      return labelled(start, node.body, kind, context);
    } else if (kind === "yield" && node.type === "Identifier" && !context.generator) yieldAt(node, parent);
    else if (kind === "fork" && node.type === "Identifier") {
      constructs.set(start, { kind, end: node.end! });
      replace(start, "async".length, "void ");
    } else if (kind === "awaitUsing") {
      if (!context.unprotected || node.type !== "VariableDeclaration") return context;
      constructs.set(start, { kind, end: node.end! });
      edits.push(...candidates.find((it) => it.start === start)!.guesses[0]);
    } else if (context.unprotected && node.type === (kind === "await" ? "UnaryExpression" : "ForOfStatement")) {
      constructs.set(start, { kind, end: node.end! });
      if (kind === "await") replace(start, "await".length, "void ");
      else replace(nextToken(source, start + "for".length), "await".length, " ");
    }
    return context;
  }

  // The probe reads the method `async m()` as `async*m()`, which makes no generator of it in the source.
  const starred = new Set(candidates.filter(({ kind }) => kind === "fork").map(({ guesses }) => guesses[0][0].end));
  const isGenerator = (node: t.Node): boolean =>
    "generator" in node && node.generator === true && !("key" in node && starred.has(node.key.start!));

  function visit(node: t.Node, parent: t.Node, outer: Context): void {
    const context = inspect(node, parent, outer);
    forEachChild(node, (child, key) => {
      if (!startsFunction(node, key)) return visit(child, node, context);
      visit(child, node, { generator: isGenerator(node), unprotected: false });
    });
  }

  const file = parseProbe(source, candidates);
  visit(file.program, file, { generator: false, unprotected: false });
  return { constructs, edits };
}
