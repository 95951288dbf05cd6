import * as t from "@babel/types";
import { mentionedNames, replaceFree } from "./free-names.js";
import type { Builder } from "./template.js";

export function memberName({ id }: t.TSEnumMember): string {
  return id.type === "Identifier" ? id.name : id.value;
}

function literalOf(node: t.Node): number | string | undefined {
  if (t.isUnaryExpression(node, { operator: "-" }) && t.isNumericLiteral(node.argument)) return -node.argument.value;
  return t.isNumericLiteral(node) || t.isStringLiteral(node) ? node.value : undefined;
}

/** `enum E { A, B = "b" }` → `{ A: 0, 0: "A", B: "b" }`, if every value is a literal. */
export function enumLiteral(b: Builder, node: t.TSEnumDeclaration): t.Expression | undefined {
  const properties: string[] = [];
  let value: number | string | undefined = -1;
  for (const member of node.members) {
    value = member.initializer ? literalOf(member.initializer) : typeof value === "number" ? value + 1 : undefined;
    if (value === undefined) return undefined;
    const name = JSON.stringify(memberName(member));
    if (typeof value === "string") properties.push(`${name}: ${JSON.stringify(value)}`);
    else properties.push(`${name}: ${Object.is(value, -0) ? "-0" : value}`, `"${value}": ${name}`);
  }
  return b.expression(node)`{ ${properties.join(", ")} }`;
}

/** `enum E { A = f(), B }` → `define(E, "A", f()); define(E, "B", E.A + 1)`. `names` are those of all its declarations. */
export function enumMembers(b: Builder, node: t.TSEnumDeclaration, names: string[]): t.Statement[] {
  const object = node.id.name;
  const define = b.helper(
    node,
    "enumMember",
    `(object, name, value) { object[name] = value; if (typeof value !== "string") object[value] = name; }`,
  );
  return node.members.flatMap((member, index) => {
    const quoted = (it: t.TSEnumMember): string => JSON.stringify(memberName(it));
    const holder = { type: "ExpressionStatement", expression: member.initializer } as t.ExpressionStatement;
    replaceFree(holder, names, (id) => b.expression(id)`${object}.${id.name}`);
    const value = holder.expression ?? (index === 0 ? "0" : `${object}[${quoted(node.members[index - 1])}] + 1`);
    return b.statements(member)`${define}(${object}, ${quoted(member)}, ${value});`;
  });
}

/** TypeScript puts the values of a `const enum` where they are used, so code before it can use them too. */
export function canBeHoisted(node: t.Node): boolean {
  if (node.type !== "TSEnumDeclaration" || !node.const) return false;
  const own = [node.id.name, ...node.members.map(memberName)];
  return [...mentionedNames(node.members.flatMap((it) => it.initializer ?? []))].every((name) => own.includes(name));
}
