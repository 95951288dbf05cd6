import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CATALOGUE } from "../../compiler/diagnostics/catalogue.js";
import { compile } from "../../compiler/index.js";
import { execute, folderWith, ROOT } from "../support/cli.js";

test("docs/diagnostics.md is current (`npm run docs` makes it)", async () => {
  const { stdout, stderr } = await execute(process.execPath, ["scripts/diagnostics-page.mjs", "--print"]);
  expect(stderr).toBe("");
  expect(readFileSync(join(ROOT, "docs/diagnostics.md"), "utf8")).toBe(stdout);
});

test("each entry of the compiler's catalogue is expected by name in some test", () => {
  const files = readdirSync(join(ROOT, "test"), { recursive: true }).filter((name) => /\.test\.[jt]s$/.test(name));
  const tests = files.map((name) => readFileSync(join(ROOT, "test", name), "utf8")).join("\n");
  expect(Object.keys(CATALOGUE).filter((code) => !new RegExp(`["[ ]${code}["\\]\\\\: ]`).test(tests))).toEqual([]);
});

test.each([
  ["unsupported-syntax", { filename: "a.js", sourceType: "script" }, "with (a) b;"],
  ["block-until-as-value", {}, "[true].forEach(blockUntil);"],
  ["block-until-function", {}, "let ready = false; blockUntil(() => ready);"],
  ["direct-eval", {}, "eval('1');"],
])("compile() reports %s", (code, options, source) => {
  let diagnostics;
  try {
    ({ diagnostics } = compile(source, options));
  } catch (error) {
    ({ diagnostics } = error);
  }
  expect(diagnostics).toMatchObject([{ code }]);
});

test("compiling a program for optimistic warns once if it is not separated", async () => {
  const folder = folderWith({ "main.ame": "let x = 0;\nasync { x++; }\nunprotected { x++; }" });
  for (const command of [["run"], ["compile"], ["bundle", "--outfile", "out.js"]]) {
    const { status, stderr } = await folder.ame(...command, "main.ame", "--mode", "optimistic");
    expect([status, stderr.match(/\[[\w-]+\]/g)]).toEqual([0, ["[not-separated]"]]);
  }
});

test.each([
  [
    "separation-unknown",
    { "main.ame": "let x = 0;\nasync { x++; }\nunprotected { await import(process.argv[2]); }" },
    "--no-types",
  ],
  ["type-error", { "main.ame": "const n: number = 'text';" }],
  ["bad-tsconfig", { "main.ame": "", "tsconfig.json": '{ "compilerOptions": { "stricter": true } }' }],
])("ame check reports %s", async (code, files, ...flags) => {
  const { stdout } = await folderWith(files).ame("check", "main.ame", "--json", ...flags);
  // A call that cannot be followed leaves both proofs open.
  const codes = code === "separation-unknown" ? ["atomicity-unknown", code] : [code];
  expect(
    JSON.parse(stdout)
      .diagnostics.map((it) => it.code)
      .sort(),
  ).toEqual(codes);
});
