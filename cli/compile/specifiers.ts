import { parse } from "@babel/parser";
import * as t from "@babel/types";

function specifierOf(node: t.Node): t.Node | null | undefined {
  if (t.isNewExpression(node) && t.isIdentifier(node.callee, { name: "URL" })) return node.arguments[0];
  return "source" in node ? node.source : undefined;
}

/** `"./a.ame"` → `"./a.js" `. The space keeps the columns of the source map right. */
export function pointAtCompiledFiles(code: string): { code: string; specifiers: string[] } {
  const specifiers: string[] = [];
  if (!/\.ame["']/.test(code)) return { code, specifiers };
  t.traverseFast(parse(code, { sourceType: "module", createImportExpressions: true }), (node) => {
    const literal = specifierOf(node);
    if (!t.isStringLiteral(literal) || !/^\.\.?\/.*\.ame$/.test(literal.value)) return;
    const quote = literal.end! - 1;
    code = `${code.slice(0, quote - "ame".length)}js${code[quote]} ${code.slice(quote + 1)}`;
    specifiers.push(literal.value);
  });
  return { code, specifiers };
}
