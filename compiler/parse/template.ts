// Builds the JavaScript that stands for syntax which the later stages do not know.
import { parse, type ParserOptions } from "@babel/parser";
import * as t from "@babel/types";
import { forEachChild, replaceChildren } from "./tree.js";

/** A string is code. A node is put in as it is, and so must not be used twice. */
type Part = string | t.Node | t.Node[];
type Template<Result> = (strings: TemplateStringsArray, ...parts: Part[]) => Result;

const ANYWHERE: ParserOptions = {
  sourceType: "module",
  errorRecovery: true,
  attachComment: false,
  allowReturnOutsideFunction: true,
  allowSuperOutsideMethod: true,
};
const HOLE = /^\$hole(\d+)$/;
const GLOBALS = new Set(["Error", "Object", "SuppressedError", "Symbol", "TypeError"]);

export function isGenerated(node: t.Node): boolean {
  return node.extra?.generated === true;
}

export class Builder {
  /** Functions that the generated code calls. They are compiled with the module, so what they do rolls back. */
  readonly helpers: t.Statement[] = [];
  private readonly helperNames = new Map<string, string>();
  private readonly taken = new Set<string>();
  private readonly declared = new Set<string>();

  constructor(program: t.Program) {
    t.traverseFast(program, (node) => {
      if (node.type === "Identifier") return void this.taken.add(node.name);
      if (t.isDeclaration(node) || t.isFunction(node) || t.isCatchClause(node))
        for (const name in t.getBindingIdentifiers(node)) this.declared.add(name);
      if (node.type === "TSModuleDeclaration" || node.type === "TSEnumDeclaration")
        this.declared.add((node.id as t.Identifier).name);
    });
  }

  /** A name that the module does not use. */
  fresh(hint: string): string {
    let name = `_${hint}`;
    for (let count = 2; this.taken.has(name); count++) name = `_${hint}${count}`;
    this.taken.add(name);
    return name;
  }

  /** Declares a function once. `text` starts at its parameters. */
  helper(origin: t.Node, hint: string, text: string): string {
    if (!this.helperNames.has(hint)) {
      this.helperNames.set(hint, this.fresh(hint));
      this.helpers.push(...this.statements(origin)`function ${this.helperNames.get(hint)!}${text}`);
    }
    return this.helperNames.get(hint)!;
  }

  statements(origin: t.Node): Template<t.Statement[]> {
    return (strings, ...parts) => this.build(origin, "", strings, parts, "");
  }

  expression(origin: t.Node): Template<t.Expression> {
    return (strings, ...parts) => (this.build(origin, "(", strings, parts, ")")[0] as t.ExpressionStatement).expression;
  }

  members(origin: t.Node): Template<t.ClassBody["body"]> {
    return (strings, ...parts) => (this.build(origin, "class C {", strings, parts, "}")[0] as t.Class).body.body;
  }

  /** Gives a function or a class with no name of its own the one that it would have got where it stood. */
  named(value: t.Expression, name: string): t.Expression {
    if (!(t.isFunction(value) || t.isClass(value)) || ("id" in value && value.id)) return value;
    const key = JSON.stringify(name);
    return this.expression(value)`{ ${key}: ${value} }[${key}]`;
  }

  private build(
    origin: t.Node,
    before: string,
    strings: readonly string[],
    parts: Part[],
    after: string,
  ): t.Statement[] {
    const holes = parts.map((part, index) => (typeof part === "string" ? part : `$hole${index}`));
    const { program } = parse(before + String.raw({ raw: strings }, ...holes) + after, ANYWHERE);
    const partAt = (node: t.Node): Part | undefined =>
      node.type === "Identifier" ? parts[Number(HOLE.exec(node.name)?.[1])] : undefined;
    const loc = { ...origin.loc!, identifierName: undefined };

    const fill = (node: t.Node, key: string): t.Node | t.Node[] => {
      const statements = node.type === "ExpressionStatement" && partAt(node.expression);
      const part = Array.isArray(statements) ? statements : partAt(node);
      if (part) return part as t.Node | t.Node[];
      if (node.type === "Identifier" && key !== "property" && GLOBALS.has(node.name) && this.declared.has(node.name))
        return fill(t.memberExpression(t.identifier("globalThis"), node), key);
      replaceChildren(node, fill);
      Object.assign(node, { start: origin.start, end: origin.end, loc });
      node.extra = { ...node.extra, parenthesized: false, generated: true };
      // The analyses take a node's range to hold all that is inside it.
      forEachChild(node, (child) => {
        node.start = Math.min(node.start!, child.start!);
        node.end = Math.max(node.end!, child.end!);
      });
      return node;
    };
    fill(program, "program");
    return program.body;
  }
}
