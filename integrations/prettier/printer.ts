// Prettier's own printer, with the constructs added.
import { type AstPath, type Doc, type Printer, util } from "prettier";
import { builders } from "prettier/doc";
import * as plugin from "prettier/plugins/estree";
import { asTypeScript, type Node } from "./parser.js";

type Print = Parameters<Printer<Node>["print"]>[2];
type CommentHandler = NonNullable<NonNullable<Printer<Node>["handleComments"]>["ownLine"]>;

const { estree } = (plugin as unknown as { printers: { estree: Printer<Node> } }).printers;

function needsParentheses({ node, parent, key, index }: AstPath<Node>): boolean {
  if (
    /^(object|callee|tag|superClass)$/.test(key!) ||
    /^(TS(NonNull|Instantiation)Expression|Decorator)$/.test(parent!.type)
  )
    return true;
  if (node.construct === "fork") return key === "left" && parent!.operator === "**";
  // At the start of a statement, the block's brace would end it.
  if (parent!.type === "SequenceExpression") return index === 0;
  return (
    key === "left" ||
    (key === "test" && parent!.type === "ConditionalExpression") ||
    /^TS(As|Satisfies)/.test(parent!.type)
  );
}

function printAlternatives(path: AstPath<Node>, print: Print): Doc {
  const blocks = path.node.body as Node[];
  return blocks.map((_, index) => {
    const gap = blocks[index - 1]?.comments?.some(({ trailing }) => trailing) ? builders.hardline : " ";
    return [index > 0 ? [gap, "orElse "] : "", print(["body", index])];
  });
}

function printConstruct(path: AstPath<Node>, print: Print): Doc | undefined {
  const { node } = path;
  // Older versions of Prettier look for this in the printer.
  if (node.comments?.some(({ leading, value }) => leading && String(value).trim() === "prettier-ignore"))
    return undefined;
  switch (node.construct) {
    case "fork":
    case "forkBlock": {
      const operand = node.construct === "fork" ? "argument" : Array.isArray(node.body) ? ["body", 0] : "body";
      const printed = ["async ", print(operand)];
      return needsParentheses(path) ? ["(", printed, ")"] : printed;
    }
    case "atomic":
    case "unprotected":
      return [print("label"), " ", print("body")];
    case "alternatives":
      return printAlternatives(path, print);
    case "part":
      return [node.body, node.directives ?? [], node.comments ?? []].flat().length === 0 ? "{}" : undefined;
    default: {
      const isBlock = node.type === "ExpressionStatement" && (node.expression as Node).construct === "forkBlock";
      return isBlock ? print("expression") : undefined;
    }
  }
}

/** A comment next to `orElse` stays after the block before it, as one next to `else` does. */
function handling(handler: CommentHandler | undefined): CommentHandler {
  return (...args) => {
    // Prettier gives its own printer one object in place of several arguments.
    const { comment, enclosingNode, precedingNode } = args[0];
    if (enclosingNode?.construct !== "alternatives" || !precedingNode) return handler?.(...args) ?? false;
    util.addTrailingComment(precedingNode, comment);
    return true;
  };
}

const { ownLine, endOfLine, remaining } = estree.handleComments!;

export const printer: Printer<Node> = {
  ...estree,
  print: (path, options, print, args) =>
    printConstruct(path, print) ?? estree.print(path, asTypeScript(options), print, args),
  handleComments: {
    ...estree.handleComments,
    ownLine: handling(ownLine),
    endOfLine: handling(endOfLine),
    remaining: handling(remaining),
  },
};
