import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";
import { folderWith } from "../support/cli.js";

function diagnosticsOf(source, options) {
  try {
    return compile(source, options).diagnostics;
  } catch (error) {
    return error.diagnostics;
  }
}

describe("what cannot be compiled is named, with its line", () => {
  test.each([
    ["unsupported-syntax", "error", "{\nwith (Math) PI; }", { filename: "old.js", sourceType: "script" }],
    ["unsupported-syntax", "error", "class A { #p;\n[o.#p]() {} }"],
    ["unsupported-syntax", "error", "const a = class A\nextends mixin(() => A) {};"],
    ["block-until-as-value", "error", "\nconst wait = blockUntil;"],
    ["direct-eval", "warning", "let x = 1;\neval('x');"],
  ])("%s is an %s in %j", (code, severity, source, options) => {
    expect(diagnosticsOf(source, options)).toMatchObject([{ code, severity, line: 2 }]);
  });

  test.each(["typeof blockUntil;", "const blockUntil = 1; [blockUntil];", "(0, eval)('1');"])(
    "%j is fine",
    (source) => {
      expect(diagnosticsOf(source)).toEqual([]);
    },
  );
});

const FAILING = `class Account {
  withdraw(amount) {
    yield;
    check(amount);
  }
}
function check(amount) {
  for (const limit of [10])
    if (amount > limit) throw new RangeError("too much");
}
new Account().withdraw(11);
`;

describe.each(["strong", "optimistic"])("in %s", (mode) => {
  test("the source map leads from generated code to its line and column", () => {
    const { code, map } = compile(FAILING, { filename: "bank.ame", mode });
    const lines = code.split("\n");
    const origin = (text) => {
      const index = lines.findIndex((line) => line.includes(text));
      return originalPositionFor(new TraceMap(map), { line: index + 1, column: lines[index].indexOf(text) });
    };
    expect(map.sourcesContent).toEqual([FAILING]);
    expect(origin("$.pause(")).toMatchObject({ source: "bank.ame", line: 3, column: 4 });
    expect(origin("amount) > ")).toMatchObject({ line: 9, column: 8 });
    expect(origin("new RangeError")).toMatchObject({ line: 9, column: 30 });
  });

  test("a stack trace has the source's functions and lines, under run and in a bundle", async () => {
    const folder = folderWith({ "bank.ame": FAILING });
    await folder.ame("bundle", "bank.ame", "--mode", mode, "--outfile", "out.mjs");
    const runs = [await folder.ame("run", "bank.ame", "--mode", mode), await folder.node("out.mjs")];
    for (const { status, stderr } of runs) {
      expect(status).toBe(1);
      expect(stderr).toMatch(/RangeError: too much\n\s+at check \(.*bank\.ame:9:31\)\n.*withdraw \(.*bank\.ame:4:5\)/);
    }
  });
});

describe("the output stays readable", () => {
  test("for code that needs no barriers", () => {
    const source = "export function sum(n) { let total = 0; for (let i = 0; i < n; i++) total += i; return total; }";
    expect(compile(source).code).toMatchSnapshot();
  });

  test("for a function that waits", () => {
    const source = "let stock = 0;\nexport function take(n) { yield; blockUntil(stock >= n); stock -= n; }";
    expect(compile(source).code).toMatchSnapshot();
  });
});

test("a construct is found after a long case test", () => {
  expect(compile(`switch (0) { case f(${"0,\n".repeat(50)}): atomic { f(); } }`).code).toContain("$.atomic(");
});
