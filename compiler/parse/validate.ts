// The rules of the dialect that its grammar does not enforce.
import type * as t from "@babel/types";
import { constructOf } from "../base/ast.js";
import { CompileError, diagnostic, placeOf, type Diagnostic } from "../diagnostics/diagnostic.js";
import { isSugar } from "./desugar.js";
import { forEachChild, startsFunction } from "./tree.js";

/** Later stages recurse over the tree, so this has to stay within what the engine's stack takes. */
export const MAX_DEPTH = 1000;

const BLOCK_WORDS = new Set(["atomic", "unprotected", "async"]);
const CALLS = new Set(["CallExpression", "OptionalCallExpression", "ImportExpression"]);

function isCall(node: t.Node): boolean {
  return node.type === "TSNonNullExpression" ? isCall(node.expression) : CALLS.has(node.type);
}

function canBeDecorated(node: t.Node): boolean {
  const { declare, abstract } = node as t.ClassProperty;
  return /^Class(Declaration|Expression)$/.test(node.type) || (node.type.startsWith("Class") && !declare && !abstract);
}

/** The word of a construct that ends this statement with no semicolon, as in `atomic` or `const task = async`. */
function danglingWord(statement: t.Node): t.Identifier | undefined {
  let last: t.Node | undefined = statement;
  while (last && last.type !== "Identifier") {
    const parent: t.Node = last;
    last = undefined;
    forEachChild(parent, (child, key) => {
      if (child.end === parent.end && key !== "property" && key !== "label" && key !== "id") last = child;
    });
  }
  return last && BLOCK_WORDS.has(last.name) ? last : undefined;
}

/** Throws if the tree cannot stand for the source. What it returns may hold errors too. Notes whether it needs desugaring. */
export function validate(program: t.Program, file: string, dialect: boolean): Diagnostic[] {
  const found: Diagnostic[] = [];
  const asyncCalls: t.Node[] = [];
  let asyncIsDeclared = false;

  function checkStatements(statements: t.Statement[]): void {
    statements.forEach((next, index) => {
      const word =
        index > 0 && next.type === "BlockStatement" && !constructOf(next) && danglingWord(statements[index - 1]);
      if (word) found.push(diagnostic("block-on-next-line", placeOf(file, word), word.name));
    });
  }

  function check(node: t.Node, key: string, block: string | undefined): void {
    if (node.type === "Program" || node.type === "BlockStatement") checkStatements(node.body);
    else if (node.type === "SwitchCase") checkStatements(node.consequent);
    else if (node.type === "YieldExpression" && block) {
      found.push(diagnostic("yield-in-generator-block", placeOf(file, node), block));
    } else if (node.type === "UnaryExpression" && constructOf(node) === "fork" && !isCall(node.argument)) {
      throw new CompileError([diagnostic("fork-without-call", placeOf(file, node))]);
    } else if (node.type === "Identifier" && node.name === "async" && key !== "property" && key !== "key") {
      if (key === "callee") asyncCalls.push(node);
      else asyncIsDeclared = true;
    }
  }

  function visit(node: t.Node, key: string, depth: number, outer: string | undefined): void {
    if (depth > MAX_DEPTH) {
      throw new CompileError([diagnostic("source-too-deep", placeOf(file, node), String(MAX_DEPTH))]);
    }
    if (dialect) check(node, key, outer);
    const [decorator] = ("decorators" in node && node.decorators) || [];
    if (decorator && !canBeDecorated(node))
      throw new CompileError([
        diagnostic(
          "legacy-decorator",
          placeOf(file, decorator),
          "This decorator is in a place that only `experimentalDecorators` allows",
        ),
      ]);
    if (isSugar(node)) program.extra = { ...program.extra, sugar: true };
    const block = (node.type === "BlockStatement" && constructOf(node)) || outer;
    forEachChild(node, (child, key) => visit(child, key, depth + 1, startsFunction(node, key) ? undefined : block));
  }

  visit(program, "program", 0, undefined);
  if (asyncCalls.length > 0 && !asyncIsDeclared) {
    throw new CompileError([diagnostic("fork-in-parentheses", placeOf(file, asyncCalls[0]))]);
  }
  return found;
}
