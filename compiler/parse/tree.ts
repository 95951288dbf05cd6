import { VISITOR_KEYS, type Node, type Statement } from "@babel/types";

type Fields = Record<string, Node | (Node | null)[] | null | undefined>;

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  // Error recovery makes a few nodes that have no entry.
  for (const key of VISITOR_KEYS[node.type] ?? []) {
    const value = (node as unknown as Fields)[key];
    if (Array.isArray(value)) for (const child of value) child && visit(child, key);
    else if (value) visit(value, key);
  }
}

/** Puts what `replace` returns in the place of each child. In a list that may be several nodes, or `null` for none. */
export function replaceChildren(node: Node, replace: (child: Node, key: string) => Node | Node[] | null): void {
  const fields = node as unknown as Fields;
  for (const key of VISITOR_KEYS[node.type]) {
    const value = fields[key];
    if (Array.isArray(value)) fields[key] = value.flatMap((child) => (child ? (replace(child, key) ?? []) : null));
    else if (value) fields[key] = replace(value, key);
  }
}

/** The declaration that a statement exports, or the statement itself. */
export function withoutExport(statement: Statement): Statement {
  return (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
}

/** Whether the child under `key` runs as a function of its own, with its own meaning of `yield` and `await`. */
export function startsFunction(node: Node, key: string): boolean {
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
    case "ObjectMethod":
    case "ClassMethod":
    case "ClassPrivateMethod":
    case "ClassProperty":
    case "ClassPrivateProperty":
    case "ClassAccessorProperty":
    case "StaticBlock":
      return key !== "key" && key !== "decorators";
    default:
      return false;
  }
}
