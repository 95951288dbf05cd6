import js from "@eslint/js";
import { ESLint } from "eslint";
import typescript from "typescript-eslint";
import { expect, test } from "vitest";
import ame from "../../dist/integrations/eslint/index.js";
import { folderWith } from "../support/cli.js";

const USUAL = [js.configs.recommended, ...typescript.configs.recommended];
const CLEAN = `import { Channel } from "ame-lang/std";
const jobs = new Channel<number>();
let state: "idle" | "busy" = "idle";
function work(n: number): void {
  yield;
  state = n > 0 ? "busy" : "idle";
}
export function take(): number | undefined {
  atomic {
    return jobs.take();
  } orElse {
    if (state === "busy") return 0;
  } orElse {}
  return undefined;
}
export function read(lines: AsyncIterable<string>, next: () => Promise<string>): string {
  unprotected {
    for await (const line of lines) if (line) return line;
    return await next();
  }
}
export async function later(next: Promise<void>): Promise<void> {
  unprotected {
    await next;
  }
}
for (let n = 0; n < 2; n++) async work(n);
async {
  yield();
  blockUntil(state === "busy");
}
let ready = false;
const setter = async { ready = true; };
while (!ready) yield;
yield; setter.value; blockUntil(ready);
export const tasks = [async { return 1; }, async {}];
`;

async function lint(files, configs, options) {
  const folder = folderWith(files);
  const overrideConfig = [...configs, ame.configs.recommended];
  const eslint = new ESLint({ cwd: folder.path, overrideConfigFile: true, overrideConfig, ...options });
  return (await eslint.lintFiles(["."])).find(({ filePath }) => filePath.endsWith("main.ame"));
}

/** Each report as its line, its rule and the text that it marks. */
async function reports(source, configs = USUAL, files = {}) {
  const { messages } = await lint({ "main.ame": source, ...files }, configs);
  const marked = ({ line, column, endColumn }) => source.split(/\r?\n/)[line - 1].slice(column - 1, endColumn - 1);
  return messages.map((it) => `${it.line} ${it.ruleId} ${it.fatal ? it.message : marked(it)}`);
}

test("the constructs cause no reports, even under strict rules", async () => {
  const strict = ["no-lone-blocks", "no-lonely-if", "no-else-return", "no-loop-func", "no-sequences", "require-await"];
  const more = [
    "arrow-body-style",
    "no-empty-function",
    "no-unmodified-loop-condition",
    "no-void",
    "no-labels",
    "no-throw-literal",
    "no-underscore-dangle",
    "consistent-return",
    "semi",
    "no-extra-semi",
  ];
  const rules = Object.fromEntries([...strict, ...more].map((name) => [name, "error"]));
  expect(await reports(CLEAN, [...USUAL, { rules: { ...rules, "max-len": ["error", 90] } }])).toEqual([]);
});

test("reports are at their true positions, in and after constructs", async () => {
  const source = `export const t = async { debugger; }, u = async missing(t as any);\r
atomic { const unused = 1; } orElse { if (t == u) {} }\r
export function f() { return; yield; }\r
yield; debugger; // eslint-disable-line no-debugger\r
let never = 0; async { never = 1; }`;
  expect(await reports(source, [...USUAL, { rules: { eqeqeq: "error" } }])).toEqual([
    "1 no-debugger debugger;",
    "1 no-undef missing",
    "1 @typescript-eslint/no-explicit-any any",
    "2 @typescript-eslint/no-unused-vars unused",
    "2 eqeqeq ==",
    "2 no-empty {}",
    "3 no-unreachable yield;",
    "5 @typescript-eslint/no-unused-vars never",
  ]);
});

test("our diagnostics are rules, which follow imports and can be turned off", async () => {
  const source = `import { pause } from "./pause.ame";
atomic { pause(); }
yield; const task = async pause(); export const result = task.value;
yield; blockUntil(() => result); // eslint-disable-line ame/block-until-function
`;
  const files = { "pause.ame": "export function pause() { yield; }" };
  expect(await reports(source, USUAL, files)).toEqual([
    "2 ame/yield-under-atomic pause",
    "3 ame/wait-for-own-fork task",
  ]);
  expect(await reports("yield; [1].map(blockUntil);")).toEqual(["1 ame/compile-error blockUntil"]);
  expect(await reports("atomic {} else {}")).toEqual([expect.stringMatching(/^1 null Parsing error: .*`orElse`/)]);
});

test("fixes change the source, and never write what stands for a construct", async () => {
  const source = "yield; let t = async f(); atomic { var a = 'x' }\nif (t) async f(a);\nfunction f() {}\n";
  const rules = { "prefer-const": "error", quotes: "error", semi: "error", curly: "error" };
  const { output, messages } = await lint({ "main.ame": source }, [{ rules }], { fix: true });
  expect(output).toBe('yield; const t = async f(); atomic { var a = "x"; }\nif (t) async f(a);\nfunction f() {}\n');
  expect(messages.filter(({ fix }) => fix)).toEqual([]);
});

test("rules that need types have them, across .ame files", async () => {
  const files = {
    "tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, lib: ["es2023"], types: [] } }),
    "load.ame": "export async function load(): Promise<number> { yield; return await Promise.resolve(1); }",
  };
  const source = `${CLEAN}import { load } from "./load.ame";\nyield; load();\nyield; await (async load()).done;\n`;
  const configs = [
    ...typescript.configs.strictTypeChecked,
    { languageOptions: { parserOptions: { projectService: true } } },
  ];
  expect(await reports(source, configs, files)).toEqual([
    "38 @typescript-eslint/no-floating-promises load();",
    "39 @typescript-eslint/await-thenable await (async load()).done",
  ]);
});
