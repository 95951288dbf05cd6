import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { checkProgram } from "../../cli/check/program.ts";
import { compile } from "../../compiler/api.ts";
import { ame, folderWith } from "../support/cli.js";

const MIXED = "let x = 0;\nasync { x++; }\nunprotected { x = 2; }\n";

test("the examples that are meant to be right are clean", async () => {
  const examples = readdirSync("examples", { recursive: true }).filter((name) =>
    /^(?!anomalies|mistakes|papers).*\.ame$/.test(name),
  );
  const { status, stdout, stderr } = await ame("check", ...examples.map((name) => `examples/${name}`));
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/0 errors, 0 warnings, separated\n$/);
});

test("a program that is not separated fails with both witnesses, unless that is allowed", async () => {
  const folder = folderWith({ "main.ame": MIXED });
  const [text, json, allowed] = await Promise.all(
    [[], ["--json"], ["--allow-unseparated"]].map((flags) => folder.ame("check", "main.ame", "--no-types", ...flags)),
  );
  expect([text.status, json.status, allowed.status]).toEqual([1, 1, 0]);
  expect(text.stderr).toMatch(/main\.ame:3:15: error[^]*main\.ame:2:9: note/);
  expect(JSON.parse(json.stdout)).toMatchObject({
    separated: false,
    conflicts: [{ location: "x", protected: { line: 2 }, unprotected: { line: 3 } }],
    diagnostics: [{ code: "not-separated" }],
  });
});

test("what would not compile does not pass", async () => {
  const folder = folderWith({ "main.ame": 'import "./wait.ame";', "wait.ame": "export const wait = blockUntil;" });
  const { status, stderr } = await folder.ame("check", "main.ame", "--no-types");
  expect(status).toBe(1);
  expect(stderr).toMatch(/^wait\.ame:1:21: error: .*\[block-until-as-value\]/);
});

test("compiling warns of it in the modes that need separation, and only there", async () => {
  const folder = folderWith({ "main.ame": MIXED });
  const results = await Promise.all(
    ["optimistic", "strong"].map((mode) => folder.ame("compile", "main.ame", "--mode", mode)),
  );
  expect(results.map(({ status, stderr }) => [status, stderr.includes("[not-separated]")])).toEqual([
    [0, true],
    [0, false],
  ]);
});

test("so does compile()", () => {
  const codes = (source, mode) => compile(source, { mode }).diagnostics.map(({ code }) => code);
  expect(codes(MIXED, "buffered")).toEqual(["not-separated"]);
  expect(codes("let x; globalThis.f = () => x++;", "optimistic")).toEqual(["separation-unknown"]);
  expect(codes(MIXED, "strong")).toEqual([]);
});

test("imported files are checked too, and --effects lists their functions", async () => {
  const folder = folderWith({
    "main.ame": 'import "./store.ame";',
    "store.ame": "function save() { yield; }\nfunction quiet() {}\nfunction update() { atomic { save(); } }",
  });
  const { status, stdout, stderr } = await folder.ame("check", "main.ame", "--effects", "--no-types");
  expect(status).toBe(1);
  expect(stderr).toMatch(/^store\.ame:3:30: error.*\[yield-under-atomic\]/);
  expect(stdout).toMatch(/^store\.ame:1 +save +yields at yield \(line 1\)\nstore\.ame:3 +update/);
  expect((await folder.ame("check", "main.ame", "--no-types", "--on-atomic-yield", "warn")).status).toBe(0);
});

test.each([
  [{}, /main\.ame:1:1: .*does not exist/],
  [{ "main.ame": 'import "./a.ame";', "a.ame": "\nlet = ;" }, /a\.ame:2:\d+: /],
  [{ "main.ame": '\nimport "./a.ame";' }, /main\.ame:2:8: Cannot find/],
  [
    { "main.ame": "", "tsconfig.json": '{\n"compilerOptions": { "strict": 3 } }' },
    /tsconfig\.json:2:\d+: This TypeScript configuration/,
  ],
])("bad input %j is named", async (files, message) => {
  await expect(checkProgram([folderWith(files).file("main.ame")])).rejects.toThrow(message);
});

test("--json prints JSON for a program that cannot be read, too", async () => {
  const { status, stdout } = await folderWith({ "main.ame": "let = ;" }).ame("check", "main.ame", "--json");
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({ separated: "unknown", diagnostics: [{ severity: "error" }] });
});

test("the atomicity verdict has three values, and a doubt names its call and still passes", async () => {
  const pause = "function pause() { yield; }\n";
  const folder = folderWith({
    "true.ame": `${pause}atomic { [() => {}][0](); }`,
    "false.ame": `${pause}atomic { pause(); }`,
    "unknown.ame": `${pause}const f = [pause][0];\natomic { f(); }`,
  });
  const check = (name) => checkProgram([folder.file(name)], { types: false });
  expect(await check("true.ame")).toMatchObject({ atomicity: true, diagnostics: [] });
  expect(await check("false.ame")).toMatchObject({ atomicity: false, diagnostics: [{ code: "yield-under-atomic" }] });
  expect(await check("unknown.ame")).toMatchObject({
    atomicity: "unknown",
    atomicityDoubt: { line: 3, reason: expect.stringContaining("`f()`") },
    diagnostics: [{ code: "atomicity-unknown", severity: "warning", line: 3, notes: [{ line: 1 }] }],
  });
});

test("a check for the strong mode says nothing of separation", async () => {
  const folder = folderWith({ "main.ame": MIXED });
  const { status, stdout, stderr } = await folder.ame("check", "main.ame", "--no-types", "--mode", "strong");
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: "1 file: 0 errors, 0 warnings\n", stderr: "" });
  const check = (mode) => checkProgram([folder.file("main.ame")], { types: false, mode });
  expect(await check("strong")).not.toHaveProperty("separated");
  expect(await check("optimistic")).toMatchObject({ separated: false });
});
