// Turns an ES module into a function, so that the explorer can run it afresh as often as it likes.
import { parse } from "@babel/parser";
import type * as t from "@babel/types";

const nameOf = (node: t.Identifier | t.StringLiteral): string =>
  JSON.stringify(node.type === "Identifier" ? node.name : node.value);

function importOf({ source, specifiers }: t.ImportDeclaration): string {
  const module = `$import(${JSON.stringify(source.value)}`;
  const bindings = specifiers.map((specifier) => {
    if (specifier.type === "ImportNamespaceSpecifier") return `const ${specifier.local.name} = ${module});`;
    const name = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : '"default"';
    return `const ${specifier.local.name} = ${module}, ${name});`;
  });
  return bindings.join("") || `${module});`;
}

/**
 * Gives the `code` of a `Program`. The module is the output of the compiler or of a bundler, and imports nothing that has
 * to be run afresh. Lines stay where they are, so its source map still holds.
 */
export function link(module: string, isStrict = true): string {
  const { program } = parse(module, { sourceType: "module", attachComment: false });
  const imports: string[] = [];
  const getters: string[] = [];
  let body = "";
  let copied = 0;
  const replace = (start: number, end: number, text = ""): void => {
    body += module.slice(copied, start) + text + module.slice(start + text.length, end).replace(/./g, " ");
    copied = end;
  };
  if (program.interpreter) replace(0, program.interpreter.end!);
  for (const node of program.body) {
    if (node.type === "ImportDeclaration") imports.push(importOf(node));
    else if (node.type === "ExportNamedDeclaration") {
      for (const specifier of node.specifiers as t.ExportSpecifier[]) {
        const value = node.source
          ? `$import(${JSON.stringify(node.source.value)}, ${nameOf(specifier.local)})`
          : specifier.local.name;
        getters.push(`[${nameOf(specifier.exported)}]: () => ${value}`);
      }
    } else if (node.type === "ExportDefaultDeclaration") {
      // The compiler leaves only a function without a name in this form, and functions are no part of an outcome.
      replace(node.start!, node.declaration.start!, "void");
      replace(node.end!, node.end!, ";");
      continue;
    } else if (node.type !== "ExportAllDeclaration") continue;
    replace(node.start!, node.end!);
  }
  const directive = isStrict ? '"use strict";' : "";
  const head = `(${program.extra?.topLevelAwait ? "async " : ""}function ($import, $export, require) {${directive}`;
  return `${head}${imports.join("")}$export({${getters.join()}});${body}${module.slice(copied)}\n})`;
}
