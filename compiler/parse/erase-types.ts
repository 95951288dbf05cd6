import * as t from "@babel/types";
import { CompileError, diagnostic, placeOf } from "../diagnostics/diagnostic.js";
import { desugar } from "./desugar.js";
import { dropTypeImports } from "./type-imports.js";
import { replaceChildren } from "./tree.js";

const TYPE_FIELDS = [
  "typeAnnotation",
  "returnType",
  "typeParameters",
  "typeArguments",
  "superTypeParameters",
  "superTypeArguments",
  "implements",
];
const MODIFIERS = ["accessibility", "abstract", "readonly", "override", "definite", "declare"];

function isTypeOnly(node: t.Node): boolean {
  // TypeScript puts the values of a `declare const enum` where they are used, so they have to exist.
  if ("declare" in node && node.declare) return !(node.type === "TSEnumDeclaration" && node.const);
  switch (node.type) {
    case "TSInterfaceDeclaration":
    case "TSTypeAliasDeclaration":
    case "TSDeclareFunction":
    case "TSDeclareMethod":
    case "TSIndexSignature":
    case "TSNamespaceExportDeclaration":
      return true;
    case "TSModuleDeclaration":
      return !node.body || isTypeOnly(node.body);
    case "TSModuleBlock":
      return node.body.every(isTypeOnly);
    case "ClassProperty":
    case "ClassAccessorProperty":
      return node.abstract === true;
    case "ImportDeclaration":
    case "ImportSpecifier":
    case "TSImportEqualsDeclaration":
      return node.importKind === "type";
    case "ExportSpecifier":
    case "ExportAllDeclaration":
      return node.exportKind === "type";
    case "ExportNamedDeclaration":
      return node.declaration ? isTypeOnly(node.declaration) : node.exportKind === "type";
    case "ExportDefaultDeclaration":
      return isTypeOnly(node.declaration);
    default:
      return false;
  }
}

function refusalOf(node: t.Node): [feature: string, instead: string] | undefined {
  if (node.type === "TSExternalModuleReference") return ["`import … = require(…)`", "`import … from`"];
  return node.type === "TSExportAssignment" ? ["`export =`", "`export default`"] : undefined;
}

/**
 * Leaves the JavaScript that Node 20 knows, and the constructs, in place: types go, and enums, namespaces, decorators and
 * `using` are rewritten. Throws a `CompileError` for TypeScript's CommonJS syntax.
 */
export function eraseTypes(ast: t.File, filename: string): void {
  const { typescript, sugar } = ast.program.extra ?? {};
  ast.program.extra = { ...ast.program.extra, typescript: false, sugar: false };
  if (!typescript) return sugar ? desugar(ast.program) : undefined;
  const namedInTypes = new Set<string>();
  const noteNames = (type: t.Node): void => {
    t.traverseFast(type, (node) => void (node.type === "Identifier" && namedInTypes.add(node.name)));
  };

  function erase(node: t.Node, key: string): t.Node | null {
    if (isTypeOnly(node) || (key === "params" && t.isIdentifier(node, { name: "this" }))) {
      noteNames(node);
      return null;
    }
    const refusal = refusalOf(node);
    if (refusal) throw new CompileError([diagnostic("types-not-erasable", placeOf(filename, node), ...refusal)]);

    const fields = node as unknown as Record<string, t.Node | t.Node[] | undefined>;
    for (const field of TYPE_FIELDS) {
      if (!fields[field]) continue;
      [fields[field]].flat().forEach(noteNames);
      fields[field] = undefined;
    }
    if (node.type.startsWith("TS") && "expression" in node) {
      // These wrap an expression: `as`, `satisfies`, `!`, `<T>x` and `f<T>`.
      const { expression } = node as t.TSAsExpression;
      return erase(t.inheritsComments(expression, node), key);
    }
    for (const modifier of MODIFIERS) if (fields[modifier]) fields[modifier] = undefined;
    if (fields.optional && !node.type.startsWith("Optional")) fields.optional = undefined;

    const hadSpecifiers = "specifiers" in node && !!node.specifiers?.length;
    replaceChildren(node, erase);
    return hadSpecifiers && node.specifiers?.length === 0 ? null : node;
  }

  const declared = topLevelTypes(ast.program);
  erase(ast.program, "program");
  if (sugar) desugar(ast.program);
  dropTypeImports(ast.program, namedInTypes, declared);
}

/** The names that the module declares or imports as types. A value may have the same name. */
function topLevelTypes(program: t.Program): Set<string> {
  const names = new Set<string>();
  for (const statement of program.body) {
    const node = (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
    if (node.type === "ImportDeclaration") {
      for (const specifier of node.specifiers)
        if (isTypeOnly(node) || isTypeOnly(specifier)) names.add(specifier.local.name);
    } else if (isTypeOnly(node) && "id" in node && node.id?.type === "Identifier") names.add(node.id.name);
  }
  return names;
}
