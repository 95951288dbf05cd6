// Which of TypeScript's errors hold for a file.
import type { Node, Program, SourceFile } from "typescript";
import type { TypeScript } from "./typescript.js";

/** An .ame file is an ES module whatever the settings say, is no .mts file, and has had its `await`s checked. */
const MODULE_FORMAT = new Set([1309, 1323, 1343, 1378, 1432, 2852, 2854, 7059, 7060]);
/** Unknown names and exports, and assignments to constants: wrong in plain JavaScript too. */
const CERTAIN = new Set([1192, 2304, 2305, 2552, 2588, 2614, 2632, 2724]);
const MISSING_MODULE = 2307;
const MISSING_PROPERTY = new Set([2339, 2551]);
const BAD_ARGUMENTS = new Set([2345, 2554, 2555, 2769]);

export interface Finding {
  code: number;
  start: number;
  message: string;
}

/** The nodes that hold an offset, innermost last. */
export function nodesAt(ts: TypeScript, file: SourceFile, offset: number): Node[] {
  const found: Node[] = [];
  const visit = (node: Node): void => {
    if (offset < node.pos || offset >= node.end) return;
    found.push(node);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

function isJavaScript(ts: TypeScript, file: SourceFile): boolean {
  return (file.flags & ts.NodeFlags.JavaScriptFile) !== 0;
}

function callsAnnotatedFunction(ts: TypeScript, program: Program, file: SourceFile, offset: number): boolean {
  const call = nodesAt(ts, file, offset).findLast((node) => ts.isCallExpression(node) || ts.isNewExpression(node));
  const declaration = call && program.getTypeChecker().getResolvedSignature(call)?.declaration;
  const home = declaration?.getSourceFile();
  return home !== undefined && !home.isDeclarationFile && !isJavaScript(ts, home);
}

/** Plain JavaScript is free to mix types, so there only what is wrong for certain, or breaks an annotation, holds. */
export function holds(ts: TypeScript, program: Program, file: SourceFile, { code, start, message }: Finding): boolean {
  if (/\.ame(\.m[jt]s)?$/.test(file.fileName) && MODULE_FORMAT.has(code)) return false;
  if (!isJavaScript(ts, file) || /^\s*\/\/\s*@ts-check\b/m.test(file.text)) return true;
  if (code === MISSING_MODULE) return /module '(\.|ame-lang)/.test(message);
  // A variable's inferred type may be too narrow, but a task's, or its result's, is not.
  if (MISSING_PROPERTY.has(code)) {
    const ofResult = /\.(value|join\(\))\.$/.test(file.text.slice(Math.max(0, start - 8), start));
    return (
      /^[^\n]* on type 'Task</.test(message) || (ofResult && /^[^\n]* on type '(number|string|boolean)'/.test(message))
    );
  }
  return CERTAIN.has(code) || (BAD_ARGUMENTS.has(code) && callsAnnotatedFunction(ts, program, file, start));
}
