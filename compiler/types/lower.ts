// Rewrites the dialect's constructs to TypeScript of the same types, and maps positions back.
import * as t from "@babel/types";
import { resolveNames } from "../analyze/graph/scopes.js";
import { constructOf } from "../base/ast.js";
import { nextToken, type Edit } from "../parse/candidates.js";
import { EditedSource } from "../parse/edits.js";
import { forEachChild, startsFunction } from "../parse/tree.js";

export interface Lowered {
  /** It has the lines and the comments of the source, and refers to what is in prelude.ts. */
  edited: EditedSource;
  /** Has type annotations. */
  annotated: boolean;
  /** Has a variable of its own named `blockUntil` at the top level. */
  hidesBlockUntil: boolean;
}

/** The offset in the source, or nothing for text that only helps the checker. */
export function originalOffset({ edited }: Lowered, offset: number): number | undefined {
  const start = edited.original(offset, "start");
  return edited.original(offset + 1, "end") > start ? start : undefined;
}

interface Context {
  unprotected: boolean;
  /** TypeScript allows no `await` here. */
  synchronous: boolean;
}

/** `program` is the tree of `source`, with its types. */
export function lower(source: string, program: t.Program): Lowered {
  const { variables, declared } = resolveNames(program);
  const read = new Set(
    [...variables].flatMap(([id, it]) => (id === it.id || it.assignments?.includes(id as t.Identifier) ? [] : it)),
  );
  const edits: Edit[] = [];
  const replace = (start: number, end: number, text: string): void => void edits.push({ start, end, text });
  const insert = (at: number, text: string): void => void edits.push({ start: at, end: at, text });

  function isShared(node: t.Node): boolean {
    const variable = variables.get(node);
    return variable !== undefined && variable.writes > 1 && variable.captured && read.has(variable);
  }

  // TypeScript assumes that only this code changes what it has tested or assigned. Assigning `any` makes it forget.
  function forget(nodes: t.Node[]): string {
    const texts = nodes.map((node) => source.slice(node.start!, node.end!).replace(/\s|\/\/.*/g, ""));
    return texts.map((text) => `${text} = __ame.changed(${text})`).join(", ");
  }

  function tested(node: t.Node): t.Node[] {
    if (t.isBinary(node)) return [...tested(node.left), ...tested(node.right)];
    if (node.type === "UnaryExpression") return tested(node.argument);
    let root: t.Node = node;
    while (root.type === "MemberExpression" && !root.computed) root = root.object;
    return (root === node ? isShared(node) : t.isIdentifier(root) || t.isThisExpression(root)) ? [node] : [];
  }

  /** Replaces the word at `start`, and the spaces after it. */
  function replaceWord(start: number, text: string): void {
    replace(start, start + /^\w+[ \t]*/.exec(source.slice(start, start + 80))![0].length, text);
  }

  function visit(node: t.Node, parent: t.Node, context: Context): void {
    const [start, end] = [node.start!, node.end!];
    const construct = constructOf(node);
    const inner = construct === "unprotected" ? { ...context, unprotected: true } : context;
    const inFunction = { unprotected: false, synchronous: !("async" in node && node.async) };
    const children = (): void =>
      forEachChild(node, (child, key) => visit(child, node, startsFunction(node, key) ? inFunction : inner));
    const wrap = (open: string, close: string): void => {
      replaceWord(start, open);
      children();
      if (close) insert(end, close);
    };
    const semicolon = parent.type === "ExpressionStatement" && parent.end === end ? ";" : "";
    // async f(x)  →  __ame.fork(f(x))
    if (construct === "fork") return wrap("__ame.fork(", ")");
    if (construct === "forkBlock") return wrap("__ame.block(async () => ", `)${semicolon}`);
    if (construct === "yield") {
      const isBare = end === start + "yield".length;
      return replace(start, start + "yield".length, isBare ? `__ame.yield()${semicolon}` : "__ame.yield");
    }
    if (construct === "unprotected") return wrap("", "");
    if (construct === "atomic" && node.type === "BlockStatement") {
      // atomic { A } orElse { B }  →  {if (__ame.choice) { A } else if (__ame.choice) { B } else throw 0;}
      node.body.forEach((alternative, index) => {
        if (index === 0) replaceWord(start, "{if (__ame.choice) ");
        else replaceWord(nextToken(source, node.body[index - 1].end!), "else if (__ame.choice) ");
        visit(alternative, node, context);
      });
      return insert(end, " else throw 0;}");
    }
    const waits = context.unprotected && context.synchronous;
    if (waits && node.type === "AwaitExpression") return wrap("__ame.wait(", ")");
    if (waits && node.type === "ForOfStatement" && node.await) {
      replaceWord(nextToken(source, start + "for".length), "");
      visit(node.left, node, context);
      insert(node.right.start!, "__ame.each(");
      visit(node.right, node, context);
      insert(node.right.end!, ")");
      return visit(node.body, node, context);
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
      // An annotation is part of its identifier's range.
      const names = shared.map(({ id }) => ({ ...id, end: id.start! + (id as t.Identifier).name.length }));
      if (names.length > 0) insert(end, `; ${forget(names)};`);
    }
  }

  visit(program, program, { unprotected: false, synchronous: false });
  return {
    edited: new EditedSource(source, edits),
    annotated: program.extra?.typescript === true,
    hidesBlockUntil: declared.some(({ name, owner }) => name === "blockUntil" && owner === program),
  };
}
