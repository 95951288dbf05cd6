import { expect, test } from "vitest";
import { generate } from "../../compiler/base/babel.js";
import { formatDiagnostic } from "../../compiler/diagnostics/format.js";
import { readSource } from "../../compiler/base/host.js";
import { eraseTypes, parse } from "../../compiler/parse/index.js";
import { decodeSource, MAX_SOURCE_LENGTH } from "../../compiler/base/source.js";

function erased(source, options) {
  const { ast } = parse(source, options);
  eraseTypes(ast, "input.ame");
  return generate(ast, { concise: true }).code;
}

function firstDiagnostic(action) {
  try {
    return action().diagnostics[0];
  } catch (error) {
    if (!error.diagnostics) throw error;
    return error.diagnostics[0];
  }
}

test.each([
  ["syntax-error", "async { a() }; atomic { 1 +* 2 }", 1, 28],
  ["syntax-error", "async { let a; let a }", 1, 20],
  ["await-outside-async", "function f() {\n  await (g());\n}", 2, 3],
  ["await-outside-async", "function f() { unprotected {} for await (x of y); }", 1, 35],
  ["await-outside-async", "function f() { atomic { await x } }", 1, 25],
  ["yield-as-value", "function f() { yield 1 }", 1, 16],
  ["yield-in-generator-block", "function* g() { unprotected { yield 1 } }", 1, 31],
  ["yield-in-generator-block", "function* g() { atomic {} orElse { yield; } }", 1, 36],
  ["fork-without-call", "x = async a.b;", 1, 5],
  ["fork-in-parentheses", "async (() => {})();", 1, 1],
  ["fork-jump", "a: for (;;) async { for (;;) continue a }", 1, 30],
  ["block-as-value", "const x = atomic { 1 }", 1, 11],
  ["block-as-value", "f(unprotected { 1 })", 1, 3],
  ["block-on-next-line", "atomic\n{ a }", 1, 1],
  ["block-on-next-line", "const task = async\n{ a }", 1, 14],
  ["or-else-misspelt", "atomic { if (a) { b } } else { c }", 1, 25],
  ["or-else-misspelt", "atomic { a } orElse { b }\norelse { c }", 2, 1],
  ["syntax-error", "while (a) { b } else { c }", 1, 17],
  ["await-outside-async", "function f() { await using r = g(); }", 1, 16],
  ["jsx-unsupported", "export const view = <div>hello</div>;", 1, 21],
  ["jsx-unsupported", "function f() {\n  yield;\n  return (\n    <A b={1}>it's {c}</A>\n  );\n}", 4, 5],
  ["jsx-unsupported", "const n: number = 1;\nrender(<><B /></>, root)", 2, 8],
  ["jsx-unsupported", "const f = () => <br />\nf()", 1, 17],
  ["syntax-error", "const f = <T,>(x: T) => x +* 1, g = <T>y", 1, 28],
  ["syntax-error", "const s = '<b>x</b>'; a b", 1, 24],
  ["legacy-decorator", "class A { constructor(@inject() private a: B) {} }", 1, 23],
  ["legacy-decorator", "class A { m(@d a) {} }", 1, 13],
  ["legacy-decorator", "class A { @d declare a: 1 }", 1, 11],
  ["or-else-without-atomic", "if (a) {} orElse {}", 1, 11],
])("%s: %j", (code, source, line, column) => {
  expect(firstDiagnostic(() => parse(source))).toMatchObject({ code, line, column, file: "input.ame" });
});

test("sources past the limits are refused", () => {
  expect(firstDiagnostic(() => parse(" ".repeat(MAX_SOURCE_LENGTH + 1))).code).toBe("source-too-large");
  for (const source of ["[".repeat(1e5), "a" + "+a".repeat(1e5), "atomic {".repeat(5000) + "}".repeat(5000)]) {
    expect(firstDiagnostic(() => parse(source)).code).toBe("source-too-deep");
  }
});

test("JavaScript files get no dialect, and scripts may return", () => {
  expect(firstDiagnostic(() => parse("atomic { }", { filename: "a.js" })).code).toBe("syntax-error");
  expect(firstDiagnostic(() => parse("atomic { }", { filename: "a.ts" })).code).toBe("syntax-error");
  expect(erased("let b; a < b > (c)", { filename: "a.mts" })).toBe("let b; a(c);");
  expect(erased("var yield = 1; yield; return", { sourceType: "script" })).toBe("var yield = 1; yield; return;");
});

test.each([
  ["let a, b, c; a < b > (c)", "let a, b, c; a < b > c;"],
  ["(i, n, j) => f(i < n, j > (1))", "(i, n, j) => f(i < n, j > 1);"],
  ["1 < 2 > (0)", "1 < 2 > 0;"],
  ["new Channel<number>(1)", "new Channel(1);"],
  ["class A {} f<A>(1)", "class A {} f(1);"],
  ["let x: number = (y as any)! satisfies T; (x as any) = <T>z", "let x = y; x = z;"],
  ["function f<T>(this: A, a?: T, ...b: T[]): void; function f(this: A, a?) {}", "function f(a) {}"],
  [
    "abstract class A<T> extends B<T> implements C { private x?: T; declare y: T; abstract z: T; abstract m(); [k: string]: T; static readonly w!: T }",
    "class A extends B { x; static w; }",
  ],
  [
    "import type A from 'a'; import { type B } from 'b'; import { C, d } from 'c'; let x: C = d",
    "import { d } from 'c'; let x = d;",
  ],
  ["import { C } from 'c'; import { unused } from 'd'; let x: C", "import 'd'; let x;"],
  ["import { unused } from 'd'", "import { unused } from 'd';"],
  [
    "interface A {} type B = 1; const B = 1; export { A, B }; export type { A as C }; export default A",
    "const B = 1; export { B };",
  ],
  ["declare const a: 1; declare enum E {} namespace N { export type T = 1 } a?.b!.c; [, a]", "a?.b.c; [, a];"],
])("%j means %j", (source, plain) => expect(erased(source)).toBe(plain));

test.each(["import a = require('a')", "export = 1"])("%j is for CommonJS", (source) =>
  expect(firstDiagnostic(() => erased(source)).code).toBe("types-not-erasable"),
);

test("marked encodings give the same text, and others are refused", () => {
  const text = "a\r\n'é😀'";
  const little = Buffer.from(`\uFEFF${text}`, "utf16le");
  for (const bytes of [Buffer.from(text), Buffer.from(`\uFEFF${text}`), little, Buffer.from(little).swap16()]) {
    expect(decodeSource(bytes, "a.ame")).toBe(text);
  }
  const refusal = (bytes) => firstDiagnostic(() => decodeSource(bytes, "a.ame"));
  expect(refusal(Buffer.from("a\n'é'", "latin1"))).toMatchObject({ code: "source-encoding", line: 2, column: 2 });
  expect(refusal(Buffer.from("a = 1", "utf16le")).code).toBe("source-encoding");
  expect(firstDiagnostic(() => readSource("missing.ame")).code).toBe("file-unreadable");
});

test("a diagnostic is shown with its place, a code frame and the way out", () => {
  const source = "let a;\n\tx = async a;";
  const found = firstDiagnostic(() => parse(source));
  expect(formatDiagnostic(found, { read: () => source }).split("\n")).toEqual([
    "input.ame:2:6: error: `async` has to be followed by a call or a block. [fork-without-call]",
    "  1 | let a;",
    "  2 | \tx = async a;",
    "    | \t    ^",
    "help: Write `async f(x)` or `async { … }`.",
  ]);
});
