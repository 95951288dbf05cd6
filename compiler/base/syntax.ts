import type * as t from "@babel/types";

export type Member = t.MemberExpression | t.OptionalMemberExpression;
export type Keyed = t.ObjectMember | t.Method | t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;

export function isMember(node: t.Node): node is Member {
  return node.type === "MemberExpression" || node.type === "OptionalMemberExpression";
}

/** The property that a member expression or a definition names, unless only the run can tell. */
export function keyOf(node: Member | Keyed): string | undefined {
  const key = isMember(node) ? node.property : node.key;
  if (key.type === "PrivateName") return `#${key.id.name}`;
  if (key.type === "StringLiteral" || key.type === "NumericLiteral") return String(key.value);
  return key.type === "Identifier" && !("computed" in node && node.computed) ? key.name : undefined;
}

export function nameOf(node: t.Identifier | t.StringLiteral): string {
  return node.type === "Identifier" ? node.name : node.value;
}

/** A short rendering of an expression, for messages. */
export function describe(node: t.Node, depth = 3): string {
  if (node.type === "Identifier") return node.name;
  if (node.type === "ThisExpression") return "this";
  if (node.type === "Super") return "super";
  if (depth === 0) return "…";
  if (node.type === "CallExpression") return `${describe(node.callee, depth - 1)}()`;
  if (!isMember(node)) return "(…)";
  const object = describe(node.object, depth - 1);
  return node.computed ? `${object}[…]` : `${object}.${keyOf(node)}`;
}

/** The `./work.ame` of `new URL("./work.ame", …)`, which is how a worker's module is named. */
export function workerSourceOf(node: t.Node): string | undefined {
  if (node.type !== "NewExpression" || describe(node.callee) !== "URL") return undefined;
  const [path] = node.arguments;
  return path?.type === "StringLiteral" && /^\.\.?\/.*\.ame$/.test(path.value) ? path.value : undefined;
}

export function append<Key, Item>(map: Map<Key, Item[]>, key: Key, item: Item): void {
  const items = map.get(key);
  if (items) items.push(item);
  else map.set(key, [item]);
}
