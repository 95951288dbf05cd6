import { traverseFast } from "@babel/types";
import { describe, expect, test } from "vitest";
import { constructOf } from "../../compiler/base/ast.js";
import { CompileError } from "../../compiler/diagnostics/diagnostic.js";
import { parse } from "../../compiler/parse/index.js";
import { bad, good, hard, strip } from "./syntax-cases.js";

const REFUSED = {
  "«async (g())(x)»": "fork-in-parentheses",
};
const NEXT_LINE = "«atomic\n{ a }»";

function expectRanges(marked) {
  const [source, ranges] = strip(marked);
  const found = [];
  traverseFast(parse(source).ast, (node) => {
    if (constructOf(node)) found.push(`${node.start}-${node.end}`);
    if (!node.loc) return;
    const lines = source.slice(0, node.start).split("\n");
    expect(node.loc.start).toMatchObject({ line: lines.length, column: lines.at(-1).length });
    if (node.type === "Identifier" && !node.typeAnnotation && !node.optional)
      expect(source.slice(node.start, node.end)).toBe(node.name);
  });
  expect(found.sort()).toEqual(ranges);
}

describe("constructs are found at their exact positions", () => {
  const more = [
    "function f() { «yield»\n[...a].map(f); «yield»\n[1].map(f); «yield»\n`t`; ok && «yield()» }",
    "const t = // a comment\n«async { return 1 }», all = [ // another\n«async {}», ...«async f()»]",
    "if (a) «async { b() }»; else «yield»",
    "// The end of a sentence.\n«atomic { a }» // class\n«unprotected { b }»",
    "«atomic { f(function* () { yield 1 }) }» class A { *[«yield()»]() { yield } }",
    "x = c ? f() : «async { return 1 }»; y = { a: «async {}» }",
    "\uFEFF#!/usr/bin/env -S ame run\n«yield»",
  ];
  const parsed = hard.filter((marked) => !(marked in REFUSED) && marked !== NEXT_LINE);
  // The semicolon belongs to the statement around a `yield`.
  test.each([...good, ...parsed, ...more])("%j", (marked) =>
    expectRanges(marked.replace(/(yield(?:\(\))?);»/g, "$1»;")),
  );
});

test.each(bad)("%j is refused", (source) => expect(() => parse(source)).toThrow(CompileError));

test.each(Object.entries(REFUSED))("%j is refused with %s", (marked, code) => {
  expect(() => parse(strip(marked)[0])).toThrow(
    expect.objectContaining({ diagnostics: [expect.objectContaining({ code })] }),
  );
});
