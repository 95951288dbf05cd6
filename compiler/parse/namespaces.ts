// Namespaces and enums are objects that several declarations may add to, as they may to a function or a class.
import * as t from "@babel/types";
import { canBeHoisted, enumLiteral, enumMembers, memberName } from "./enums.js";
import { asAssignments, mentionedNames, namesOf, replaceFree } from "./free-names.js";
import type { Builder } from "./template.js";
import { withoutExport } from "./tree.js";
import { disposing } from "./using.js";

type Merging = t.TSEnumDeclaration | t.TSModuleDeclaration;

/** What the declarations of one name have between them. */
interface Merged {
  declarations: number;
  members: string[];
  exports: Map<string, Merged>;
}

function isMerging(node: t.Node): node is Merging {
  return node.type === "TSEnumDeclaration" || node.type === "TSModuleDeclaration";
}

function isExport(statement: t.Statement): boolean {
  return statement !== withoutExport(statement) || t.isTSImportEqualsDeclaration(statement, { isExport: true });
}

function declaredBy(node: t.Node): string[] {
  if (isMerging(node) || node.type === "TSImportEqualsDeclaration") return [(node.id as t.Identifier).name];
  if (node.type === "ExportDefaultDeclaration") return declaredBy(node.declaration);
  return t.isDeclaration(node) ? namesOf(node) : [];
}

function exported(declaration: t.Statement, origin: t.Node): t.Statement {
  const { start, end, loc } = origin;
  return { ...t.exportNamedDeclaration(), declaration: declaration as t.Declaration, start, end, loc };
}

/** `namespace A.B {}` is `namespace A { export namespace B {} }`. */
function bodyOf({ body }: t.TSModuleDeclaration): t.Statement[] {
  return t.isTSModuleBlock(body) ? body.body : [exported(body!, body!)];
}

function merge(statements: t.Statement[], exports: Merged["exports"] | undefined, found: Map<t.Node, Merged>): void {
  const locals: Merged["exports"] = new Map();
  for (const statement of statements) {
    const node = withoutExport(statement);
    const table = (isExport(statement) && exports) || locals;
    for (const name of declaredBy(node)) {
      const merged: Merged = table.get(name) ?? { declarations: 0, members: [], exports: new Map() };
      table.set(name, merged);
      found.set(node, merged);
      merged.declarations++;
      if (node.type === "TSEnumDeclaration") merged.members.push(...node.members.map(memberName));
      if (node.type === "TSModuleDeclaration") merge(bodyOf(node), merged.exports, found);
    }
  }
}

/** `import A = N.B` → `const A = N.B`. One that only types use names no value, and is dropped. */
function alias(b: Builder, node: t.TSImportEqualsDeclaration, siblings: t.Statement[]): t.Statement[] {
  const path = (part: t.Node): t.Expression =>
    t.isTSQualifiedName(part) ? b.expression(part)`${path(part.left)}.${part.right.name}` : (part as t.Identifier);
  if (!node.isExport && !mentionedNames(siblings.filter((it) => it !== node)).has(node.id.name)) return [];
  const [declaration] = b.statements(node)`const ${node.id} = ${path(node.moduleReference)};`;
  return [node.isExport ? exported(declaration, node) : declaration];
}

/** `export const a = 1; export let b = 2` → `const a = 1; N.a = a; N.b = 2` */
function publish(b: Builder, statement: t.Statement, object: string): t.Statement[] {
  const node = withoutExport(statement);
  if (node === statement) return [node];
  if (node.type === "VariableDeclaration" && node.kind !== "const") return asAssignments(node);
  return [node, ...namesOf(node).flatMap((name) => b.statements(node)`${object}.${name} = ${name};`)];
}

/** `namespace N { A }` → `((_N) => { A })(N)`, in which an export that is no local is a property of `_N`. */
function namespace(b: Builder, node: t.TSModuleDeclaration, found: Map<t.Node, Merged>): t.Statement[] {
  const [name] = declaredBy(node);
  const object = b.fresh(name);
  const body = lowerList(b, bodyOf(node), found, object).flatMap((it) => publish(b, it, object));
  const fill = b.expression(node)`(${object}) => { ${disposing(b, body)} }`;
  replaceFree(fill, [...found.get(node)!.exports.keys()], (id) => b.expression(id)`${object}.${id.name}`);
  return b.statements(node)`${fill}(${name});`;
}

function lowerList(b: Builder, statements: t.Statement[], found: Map<t.Node, Merged>, owner?: string): t.Statement[] {
  const others = statements.map(withoutExport).filter((it) => !isMerging(it));
  const declared = new Set(others.flatMap(declaredBy));
  const isEarly = (it: t.Statement): boolean =>
    canBeHoisted(withoutExport(it)) && found.get(withoutExport(it))!.declarations === 1;

  return [...statements.filter(isEarly), ...statements.filter((it) => !isEarly(it))].flatMap((statement) => {
    const node = withoutExport(statement);
    if (node.type === "TSImportEqualsDeclaration") return alias(b, node, statements);
    if (!isMerging(node)) return statement;
    const [name] = declaredBy(node);
    const { declarations, members } = found.get(node)!;
    const literal = node.type === "TSEnumDeclaration" && declarations === 1 && enumLiteral(b, node);
    const filling =
      node.type === "TSModuleDeclaration" ? namespace(b, node, found) : literal ? [] : enumMembers(b, node, members);
    if (declared.has(name)) return filling;
    declared.add(name);
    const value = literal || (owner && isExport(statement) ? `${owner}.${name} ?? {}` : "{}");
    const [declaration] = b.statements(node)`const ${node.id} = ${value};`;
    t.inheritLeadingComments(declaration, statement);
    return [isExport(statement) ? exported(declaration, statement) : declaration, ...filling];
  });
}

/** Rewrites the enums, namespaces and aliases among the statements of one block. */
export function withoutNamespaces(b: Builder, statements: t.Statement[]): t.Statement[] {
  if (!statements.some((it) => withoutExport(it).type.startsWith("TS"))) return statements;
  const found = new Map<t.Node, Merged>();
  merge(statements, undefined, found);
  return lowerList(b, statements, found);
}
