import { dirname, relative, sep } from "node:path";
import { parse } from "@babel/parser";
import * as t from "@babel/types";
import { isInPackage, splitQuery } from "../../compiler/base/resolve.js";
import { CompileError, diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { placeOfImport } from "../../integrations/print.js";
import type { Project } from "../../integrations/project.js";

function specifierOf(node: t.Node): t.Node | null | undefined {
  if (t.isNewExpression(node) && t.isIdentifier(node.callee, { name: "URL" })) return node.arguments[0];
  return "source" in node ? node.source : undefined;
}

export function asUrl(path: string): string {
  return path.split(sep).map(encodeURIComponent).join("/");
}

export function compiledName(path: string): string {
  return path.replace(/(?:\.ame|\.([cm]?)[jt]s)?$/, ".$1js");
}

/**
 * `"./a.ame"` → `"./a.js" `, and so for any specifier that names a compiled file of the project. Spaces keep the columns
 * of the source map right where they can. `onMissing` hears of a file that is looked for in vain.
 */
export function pointAtCompiledFiles(
  code: string,
  importer: string,
  project: Project,
  onMissing: (specifier: string) => void,
): { code: string; imported: string[] } {
  const literals: t.StringLiteral[] = [];
  const options = { sourceType: "unambiguous", createImportExpressions: true } as const;
  t.traverseFast(parse(code, options), (node) => {
    const literal = specifierOf(node);
    if (t.isStringLiteral(literal) && (!t.isNewExpression(node) || /^\.\.?\//.test(literal.value)))
      literals.push(literal);
  });
  const imported: string[] = [];
  for (const { value, start, end } of literals.sort((a, b) => b.start! - a.start!)) {
    const [path, query] = splitQuery(value);
    const file = project.host.resolve(value, importer);
    if (file === undefined && /^\.\.?\/.*\.ame$/.test(path)) {
      onMissing(path);
      throw new CompileError([diagnostic("import-not-found", placeOfImport(importer, value), value)]);
    }
    if (file === undefined || !isOwn(file, importer, value, project)) continue;
    imported.unshift(file);
    const url = asUrl(compiledName(relative(dirname(importer), file))).replace(/^(?!\.\.\/)/, "./");
    code = code.slice(0, start!) + JSON.stringify(url + query).padEnd(end! - start!) + code.slice(end!);
  }
  return { code, imported };
}

/** A package, installed or linked, is left to whoever runs the output. */
function isOwn(file: string, importer: string, specifier: string, { host }: Project): boolean {
  if (/^\.\.?\//.test(specifier)) return true;
  return !isInPackage(file) && (specifier.startsWith("#") || host.mapped(specifier, importer) !== undefined);
}
