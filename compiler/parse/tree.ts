import { VISITOR_KEYS, type Node } from "@babel/types";

type Fields = Record<string, Node | (Node | null)[] | null | undefined>;

export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  // Error recovery makes a few nodes that have no entry.
  for (const key of VISITOR_KEYS[node.type] ?? []) {
    const value = (node as unknown as Fields)[key];
    if (Array.isArray(value)) for (const child of value) child && visit(child, key);
    else if (value) visit(value, key);
  }
}

/** Puts what `replace` returns in the place of each child. A child that becomes `null` is removed. */
export function replaceChildren(node: Node, replace: (child: Node, key: string) => Node | null): void {
  const fields = node as unknown as Fields;
  for (const key of VISITOR_KEYS[node.type]) {
    const value = fields[key];
    if (Array.isArray(value)) {
      let kept = 0;
      for (const child of value) {
        const replacement = child && replace(child, key);
        if (replacement || !child) value[kept++] = replacement;
      }
      value.length = kept;
    } else if (value) fields[key] = replace(value, key);
  }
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
    case "StaticBlock":
      return key !== "key";
    default:
      return false;
  }
}
