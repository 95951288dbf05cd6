import { traverseFast } from "@babel/types";
import { format } from "prettier";
import { expect } from "vitest";
import { parse } from "../../dist/compiler/parse/index.js";
import plugin from "../../dist/integrations/prettier/index.js";

export const formatted = (source, options) => format(source, { filepath: "a.ame", plugins: [plugin], ...options });

/** All that the compiler reads of a source, but for positions, and the comments. */
function meaningOf(source) {
  const { ast } = parse(source);
  const nodes = [];
  traverseFast(ast.program, (node) => {
    if (node.type === "EmptyStatement") return;
    // Prettier quotes keys as it likes, and sorts the flags of a regular expression.
    const isKey = node.type === "StringLiteral" || node.type === "Identifier";
    const lists = Object.values(node).filter((it) => Array.isArray(it) && !it[0]?.type.startsWith("Comment"));
    const sizes = lists.map((list) => list.filter((it) => it?.type !== "EmptyStatement").length).filter(Boolean);
    const { name, value, operator, kind, computed, async, generator, pattern, flags = "" } = node;
    const text = value?.type ? undefined : (value?.raw ?? value);
    const fields = [name ?? text, operator, kind, computed, async, generator, node.await, node.static, pattern];
    nodes.push([isKey ? "name" : node.type, node.extra?.construct, ...fields, [...flags].sort(), sizes].join());
  });
  return { nodes, comments: ast.comments.map(({ value }) => value.replace(/\s/g, "")) };
}

export async function expectFaithful(source, options, label = source) {
  const once = await formatted(source, options);
  expect(meaningOf(once), label).toEqual(meaningOf(source));
  expect(await formatted(once, options), label).toBe(once);
}

export function parses(source) {
  try {
    return Boolean(parse(source));
  } catch {
    return false;
  }
}
