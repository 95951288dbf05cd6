// Chooses between JavaScript's grammar and TypeScript's, which read `a < b > (c)` differently.
import { parse, type ParserOptions, type ParserPlugin } from "@babel/parser";
import * as t from "@babel/types";

export const DECORATORS: ParserPlugin[] = ["decorators", "decoratorAutoAccessors"];
const LIKE_TYPE_ARGUMENTS = /<[^;<]*(?<!=)>\s*[(`]/;

export function parseTypeScript(text: string, options: ParserOptions): t.File {
  const file = parse(text, { ...options, plugins: ["typescript", ...(options.plugins ?? [])] });
  file.program.extra = { ...file.program.extra, typescript: true };
  return file;
}

/** Whether the file has type arguments, and none of them names a variable or is a bare number, as an operand would. */
function hasRealTypeArguments(file: t.File): boolean {
  const variables = new Set<string>();
  const lists: t.TSTypeParameterInstantiation[] = [];
  t.traverseFast(file, (node) => {
    if (node.type === "TSTypeParameterInstantiation") lists.push(node);
    if (node.type === "VariableDeclarator" || node.type === "CatchClause" || t.isFunction(node)) {
      const declared = t.isFunction(node) ? node.params : [node];
      for (const part of declared) for (const name in t.getBindingIdentifiers(part)) variables.add(name);
    }
  });
  const isOperand = (list: t.TSTypeParameterInstantiation): boolean => {
    let found = list.params.every((type) => t.isTSLiteralType(type) && !t.isStringLiteral(type.literal));
    t.traverseFast(list, (node) => {
      const named = node.type === "TSTypeReference" ? node.typeName : node.type === "TSQualifiedName" && node.left;
      const name = named ? (named as t.Identifier).name : /^TS(\w+)Keyword$/.exec(node.type)?.[1].toLowerCase();
      if (name === "this" || (name && variables.has(name))) found = true;
    });
    return found;
  };
  return lists.length > 0 && !lists.some(isOperand);
}

/** A text that is valid JavaScript is JavaScript, unless it holds something like `new Channel<number>(1)`. */
export function parseEitherGrammar(text: string, options: ParserOptions): t.File {
  let plain: t.File;
  try {
    plain = parse(text, options);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return parseTypeScript(text, options);
  }
  if (!LIKE_TYPE_ARGUMENTS.test(text)) return plain;
  try {
    const typed = parseTypeScript(text, options);
    return hasRealTypeArguments(typed) ? typed : plain;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    return plain;
  }
}
