// Prettier's own TypeScript parser reads the text in which the compiler has put standard syntax for each construct.
// Its tree then gets the source's positions, and for each construct the node that Prettier lays out most like it.
import type { Parser, ParserOptions } from "prettier";
import { parsers } from "prettier/plugins/typescript";
import type { Constructs } from "../../compiler/base/ast.js";
import { CompileError } from "../../compiler/diagnostics/diagnostic.js";
import { findCandidates } from "../../compiler/parse/candidates.js";
import { EditedSource } from "../../compiler/parse/edits.js";
import { parse } from "../../compiler/parse/index.js";
import { probe, type Rewrite } from "../../compiler/parse/probe.js";

export interface Node {
  type: string;
  range: [start: number, end: number];
  /** `part` is one of the blocks of a construct, and `alternatives` holds those of `atomic`. */
  construct?: keyof Constructs | "alternatives" | "part";
  comments?: Node[];
  [field: string]: unknown;
}

const views = new WeakMap<object, object>();

/** Prettier chooses some spellings by the parser's name and the file's. */
export function asTypeScript<Options extends object>(options: Options): Options {
  if (!views.has(options))
    views.set(options, Object.create(options, { parser: { value: "typescript" }, filepath: { value: "file.ts" } }));
  return views.get(options) as Options;
}

function part(block: unknown): Node {
  return Object.assign(block as Node, { construct: "part" });
}

function constructFor(node: Node, constructs: Rewrite["constructs"]): Node {
  const { type, range } = node;
  // Only with a block for its body does a callback keep to the line of its call.
  if (type === "ArrowFunctionExpression" && (node.body as Node).construct === "forkBlock")
    node.body = { ...(node.body as Node), type: "BlockStatement", body: [(node.body as Node).body] };
  // Prettier would give it a semicolon even where told to ignore it.
  if (type === "ExpressionStatement" && (node.expression as Node).construct === "forkBlock") delete node.__contentEnd;
  const kind = constructs.get(range[0])?.kind;
  if (kind === "fork" && type === "UnaryExpression") return { ...node, construct: kind };
  if (kind === "yield" && type === "Identifier") return { ...node, name: "yield" };
  if (kind === "await" && type === "UnaryExpression")
    return { type: "AwaitExpression", range, argument: node.argument };
  if (kind === "forAwait" && type === "ForOfStatement") return { ...node, await: true };
  if (kind === "awaitUsing" && type === "VariableDeclaration") return { ...node, kind: "await using" };
  if (kind === "forkBlock" && type === "CallExpression" && (node.callee as Node).type === "Identifier")
    return { type: "DoExpression", range, construct: kind, body: part((node.arguments as Node[])[0].body) };
  if ((kind !== "atomic" && kind !== "unprotected") || type !== "LabeledStatement") return node;
  const label = { type: "Identifier", name: kind, range: [range[0], range[0] + kind.length] };
  if (kind === "unprotected") return { type, range, construct: kind, label, body: part(node.body) };
  const blocks = ((node.body as Node).body as Node[]).map(part);
  const body = {
    type: "BlockStatement",
    construct: "alternatives",
    range: [blocks[0].range[0], range[1]],
    body: blocks,
  };
  return { type, range, construct: kind, label, body };
}

function restore(value: unknown, edited: EditedSource, constructs: Rewrite["constructs"], seen: Set<unknown>): unknown {
  if (typeof value !== "object" || value === null || seen.size === seen.add(value).size) return value;
  const node = value as Node;
  for (const key of Object.keys(node)) if (key !== "range") node[key] = restore(node[key], edited, constructs, seen);
  if (!node.range) return node;
  node.range = [edited.original(node.range[0], "start"), edited.original(node.range[1], "end")];
  if (typeof node.__contentEnd === "number") node.__contentEnd = edited.original(node.__contentEnd, "end");
  return constructFor(node, constructs);
}

function rewriteOf(source: string): Rewrite | undefined {
  try {
    const candidates = findCandidates(source);
    return candidates.length > 0 ? probe(source, candidates) : undefined;
  } catch (error) {
    // Prettier formats some TypeScript that does not compile.
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** The compiler's message is about the source, and knows the dialect. */
function explained(error: unknown, source: string): unknown {
  try {
    parse(source);
    return error;
  } catch (own) {
    if (!(own instanceof CompileError)) return error;
    const { message, help, line, column } = own.diagnostics[0];
    return Object.assign(new SyntaxError(`${message} ${help} (${line}:${column})`), {
      loc: { start: { line, column } },
    });
  }
}

export const parser: Parser<Node> = {
  ...parsers.typescript,
  astFormat: "ame",
  async parse(source: string, options: ParserOptions<Node>) {
    const rewrite = rewriteOf(source);
    const edited = new EditedSource(source, rewrite?.edits ?? []);
    try {
      const tree = await parsers.typescript.parse(edited.text, asTypeScript(options));
      return rewrite?.edits.length ? restore(tree, edited, rewrite.constructs, new Set()) : tree;
    } catch (error) {
      throw explained(error, source);
    }
  },
};
