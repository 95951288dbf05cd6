// Rewrites the dialect's constructs to TypeScript of the same types, and maps positions back.
import * as t from "@babel/types";
import { resolveNames } from "../analyze/graph/scopes.js";
import { constructOf } from "../base/ast.js";
import type { Edit } from "../parse/candidates.js";
import { EditedSource } from "../parse/edits.js";
import { parse } from "../parse/index.js";
import { forEachChild, startsFunction } from "../parse/tree.js";

/** What the rewritten text refers to. */
export const PRELUDE = `
declare function blockUntil(condition: unknown): asserts condition;
declare const __ame: {
  fork<T>(result: PromiseLike<T>): import("ame-lang/std").Task<T>;
  fork<T>(result: T): import("ame-lang/std").Task<T>;
  block<T>(body: () => Promise<T>): import("ame-lang/std").Task<T>;
  yield(): undefined;
  wait<T>(value: T): Awaited<T>;
  each<T>(source: AsyncIterable<T> | Iterable<T | PromiseLike<T>>): Iterable<T>;
  choice: boolean;
  changed: any;
};`;

export interface Lowered {
  text: string;
  /** Has type annotations. */
  annotated: boolean;
  /** The offset in the source, or nothing for text that only helps the checker. */
  original(offset: number): number | undefined;
}

export function lower(source: string, filename: string): Lowered {
  const { program } = parse(source, { filename }).ast;
  const { variables } = resolveNames(program);
  const edits: Edit[] = [];
  const replace = (start: number, end: number, text: string): void => void edits.push({ start, end, text });
  const insert = (at: number, text: string): void => void edits.push({ start: at, end: at, text });

  function isShared(node: t.Node): boolean {
    const variable = variables.get(node);
    return variable !== undefined && variable.writes > 1 && variable.captured;
  }

  // TypeScript assumes that only this code changes what it has tested or assigned. Assigning `any` makes it forget.
  function forget(nodes: t.Node[]): string {
    return nodes.map((node) => `${source.slice(node.start!, node.end!)} = __ame.changed`).join(", ");
  }

  function tested(node: t.Node): t.Node[] {
    if (t.isBinary(node)) return [...tested(node.left), ...tested(node.right)];
    if (node.type === "UnaryExpression") return tested(node.argument);
    let root: t.Node = node;
    while (root.type === "MemberExpression" && !root.computed) root = root.object;
    return (root === node ? isShared(node) : t.isIdentifier(root) || t.isThisExpression(root)) ? [node] : [];
  }

  function visit(node: t.Node, parent: t.Node, unprotected: boolean): void {
    const [start, end] = [node.start!, node.end!];
    const construct = constructOf(node);
    const children = (): void =>
      forEachChild(node, (child, key) =>
        visit(child, node, construct === "unprotected" || (unprotected && !startsFunction(node, key))),
      );
    const wrap = (keyword: string, open: string, close: string): void => {
      replace(start, start + keyword.length, open);
      children();
      insert(end, close);
    };
    // async f(x)  →  __ame.fork(f(x))
    if (construct === "fork") return wrap("async", "__ame.fork(", ")");
    if (construct === "forkBlock") {
      const endsStatement = parent.type === "ExpressionStatement" && parent.end === end;
      return wrap("async", "__ame.block(async () =>", endsStatement ? ");" : ")");
    }
    if (construct === "yield") return replace(start, end, "__ame.yield()");
    if (construct === "unprotected") return wrap("unprotected", "", "");
    if (construct === "atomic" && node.type === "BlockStatement") {
      // atomic { A } orElse { B }  →  {if (__ame.choice) { A } else { B }}
      node.body.forEach((alternative, index) => {
        const test = index < node.body.length - 1 ? "if (__ame.choice) " : "";
        replace(
          index === 0 ? start : node.body[index - 1].end!,
          alternative.start!,
          index === 0 ? `{${test}` : ` else ${test}`,
        );
        visit(alternative, node, unprotected);
      });
      return insert(end, "}");
    }
    if (unprotected && node.type === "AwaitExpression") return wrap("await", "__ame.wait(", ")");
    if (unprotected && node.type === "ForOfStatement" && node.await) {
      replace(start, node.left.start!, "for (");
      visit(node.left, node, true);
      insert(node.right.start!, "__ame.each(");
      visit(node.right, node, true);
      insert(node.right.end!, ")");
      return visit(node.body, node, true);
    }
    if (
      t.isCallExpression(node) &&
      t.isIdentifier(node.callee, { name: "blockUntil" }) &&
      !variables.has(node.callee)
    ) {
      const [condition] = node.arguments;
      const awaited = condition ? tested(condition) : [];
      if (awaited.length === 0) return children();
      insert(condition.start!, `(${forget(awaited)}, `);
      children();
      return insert(condition.end!, ")");
    }
    children();
    const declaration = node.type === "ExportNamedDeclaration" ? node.declaration : node;
    if (t.isVariableDeclaration(declaration) && (t.isProgram(parent) || t.isBlockStatement(parent))) {
      const shared = declaration.declarations.filter(({ id, init }) => init && isShared(id));
      const names = shared.map(({ id }) => `${(id as t.Identifier).name} = __ame.changed`);
      if (names.length > 0) insert(end, `; ${names.join(", ")};`);
    }
  }

  visit(program, program, false);
  const edited = new EditedSource(source, edits);
  return {
    text: edited.text,
    annotated: program.extra?.typescript === true,
    original(offset) {
      const start = edited.original(offset, "start");
      return edited.original(offset + 1, "end") > start ? start : undefined;
    },
  };
}
