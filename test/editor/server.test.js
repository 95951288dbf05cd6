import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startEditor } from "./client.js";

const BANK = `import { Channel } from "ame-lang/std";
export class Account {
  constructor(public balance: number) {}
  /** Waits for the money. */
  withdraw(amount: number): void { blockUntil(this.balance >= amount); this.balance -= amount; }
  peek(): number { return this.balance; }
}
export function pause(): void { yield; }
export const audit = new Channel<string>();
`;
const MAIN = `import { Account, pause } from "./bank.ame";
import { limit } from "./limits.ts";
const account = new Account(limit);
const task = async { yield; return account.peek(); };
atomic { account.withdraw(1); } orElse { async account.withdraw(2); }
pause();
export const total: number = task.join();
`;
const FILES = {
  "typed/tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      module: "nodenext",
      lib: ["es2023"],
      types: [],
      noEmit: true,
      allowImportingTsExtensions: true,
    },
  }),
  "typed/package.json": '{ "type": "module", "ame": { "onAtomicYield": "warn" } }',
  "typed/bank.ame": BANK,
  "typed/main.ame": MAIN,
  "typed/limits.ts": "export const limit = 10;\n",
  "typed/index.ts": 'export { pause as nap } from "./bank.ame";\n',
  "typed/app.ts": 'import { Account } from "./bank.ame";\nnew Account(1).withdraw(1);\n',
  "loose/counter.ame":
    "export class Counter {\n  constructor() { this.count = 0; }\n  step() { yield; this.count++; }\n}\n",
  "loose/user.ame": 'import { Counter } from "./counter.ame";\nasync new Counter().step();\n',
};
const WHOLE = { range: { start: { line: 0, character: 0 }, end: { line: 999, character: 0 } } };
let folder, editor;

beforeAll(async () => {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "ame test-")));
  for (const [name, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  editor = await startEditor(folder);
});
afterAll(async () => {
  expect(await editor.close()).toBe(0);
  rmSync(folder, { recursive: true });
});

function textIn(name, { start, end }) {
  const line = editor.textOf(name).split("\n")[start.line];
  return line.slice(start.character, end.line === start.line ? end.character : undefined);
}

const placeOf = ({ uri, range }) =>
  `${editor.nameOf(uri)}:${range.start.line + 1} ${textIn(editor.nameOf(uri), range)}`;

/** Waits until the errors and warnings are these, each as its line, its code and the text that it marks. */
async function expectProblems(name, expected) {
  const shown = (all) =>
    all
      .filter(({ severity }) => severity <= 2)
      .map(({ code, range }) => `${range.start.line + 1} ${code} ${textIn(name, range)}`)
      .sort();
  const found = await editor.diagnostics(name, (all) => shown(all).join() === expected.join());
  expect(shown(found)).toEqual(expected);
  return found;
}

/** The file's lines that have hints, with the hints written in. */
async function hinted(name) {
  const lines = editor.textOf(name).split("\n");
  for (const { position, label } of (await editor.ask("inlayHint", name, "", WHOLE)).reverse()) {
    const line = lines[position.line];
    lines[position.line] = `${line.slice(0, position.character)}«${label}»${line.slice(position.character)}`;
  }
  return lines.join("\n");
}

async function expectHints(name, marked) {
  await editor.type(name, marked.replace(/«.*?»/g, ""));
  expect(await hinted(name)).toBe(marked);
}

async function completions(name, after) {
  return (await editor.ask("completion", name, after)).items.map(({ label }) => label);
}

test("our diagnostics and TypeScript's follow the text, and that of its imports, before either is saved", async () => {
  await editor.type(
    "typed/main.ame",
    `${MAIN}atomic { pause(); }\nasync account.withdraw("one");\nisNaN(async pause());\n`,
  );
  const found = await expectProblems("typed/main.ame", [
    "10 2345 async pause()",
    "8 yield-under-atomic pause",
    '9 2345 "one"',
  ]);
  const ours = found.find(({ source }) => source === "ame");
  expect(ours.severity, "as package.json asks").toBe(2);
  expect(ours.relatedInformation.map(({ location }) => placeOf(location))).toEqual(["typed/bank.ame:8 "]);

  await editor.type("typed/bank.ame", BANK.replace("yield;", "").replace("amount: number", "amount: any"));
  await expectProblems("typed/main.ame", ["10 2345 async pause()"]);
  await editor.type("typed/bank.ame", BANK);
  await editor.type("typed/app.ts", FILES["typed/app.ts"].replace("withdraw(1)", "withdraw(true)"));
  await expectProblems("typed/app.ts", ["2 2345 true"]);
});

test("hover, definition and signature help, inside constructs and across kinds of file", async () => {
  await editor.type("typed/main.ame", MAIN);
  const hover = async (after) => (await editor.ask("hover", "typed/main.ame", after)).contents.value;
  expect(await hover("const ta")).toContain("Task<number>");
  expect(await hover("async account.with")).toMatch(/withdraw\(amount: number\)[^]*Waits for the money/);
  expect((await editor.ask("hover", "typed/bank.ame", "blockU")).contents.value).toContain("rolls the fragment back");
  const definition = async (...at) =>
    (await editor.ask("definition", ...at)).map(({ uri, range }) => `${editor.nameOf(uri)}:${range.start.line + 1}`);
  expect(await definition("typed/main.ame", "Account(lim")).toEqual(["typed/limits.ts:1"]);
  expect(await definition("typed/app.ts", ".withd")).toEqual(["typed/bank.ame:5"]);
  const { signatures } = await editor.ask("signatureHelp", "typed/main.ame", "async account.withdraw(");
  expect(signatures[0].label).toContain("amount: number");
});

test("references and rename reach .ame and .ts files, and nothing that only the checker sees", async () => {
  const uses = ["typed/app.ts:2", "typed/bank.ame:5", "typed/main.ame:5", "typed/main.ame:5"].map(
    (it) => `${it} withdraw`,
  );
  const references = await editor.ask("references", "typed/bank.ame", "  withd", {
    context: { includeDeclaration: true },
  });
  expect(references.map(placeOf).sort()).toEqual(uses);
  const renamed = async (...at) => {
    const { changes } = await editor.ask("rename", ...at, { newName: "other" });
    return Object.entries(changes)
      .flatMap(([uri, edits]) => edits.map(({ range }) => placeOf({ uri, range })))
      .sort();
  };
  expect(await renamed("typed/app.ts", ".withd")).toEqual(uses);
  expect(await renamed("typed/bank.ame", "this.bal")).toEqual(
    [3, 5, 5, 6].map((line) => `typed/bank.ame:${line} balance`),
  );
  await editor.type("loose/counter.ame");
  expect(await renamed("loose/counter.ame", "  st")).toEqual(["loose/counter.ame:3 step", "loose/user.ame:2 step"]);
});

test("hints mark the calls that may commit or block", () =>
  expectHints(
    "typed/main.ame",
    `import { sleep, type Channel, type Task } from "ame-lang/std";
import { Account, audit, pause } from "./bank.ame";
pause()«may commit»; sleep(1)«may commit»; audit.take()«may block»; async pause(); Math.abs(1); yield; blockUntil(true);
function pay(from: Account, log: Channel<string>) { from.withdraw(from.peek())«may block»; log.put("paid")«may block»; log.close(); }
function both(from: Account) { pause()«may commit»; pay(from, audit)«may block»; }
function tryTo(from: Account) { atomic { pay(from, audit)«may block»; } orElse {} }
async function later() { pause()«may commit»; }
const account = new Account(1);
both(account)«may commit or block»; tryTo(account); later(); [1].join().trim();
function result(task: Task<number>, box: { value: number }) { return task.value«may block» + box.value + task.join()«may commit or block»; }
function twice(f: () => void) { f()«may wait»; }
twice(pause)«may commit»; twice(() => {});
interface Source { withdraw(n: number): void; peek(): number }
function drain(source: Source, hooks: { done: () => void }) { source.withdraw(source.peek())«may wait»; hooks.done()«may wait»; }
enum Kind { A = Math.abs(1) }
import { nap } from "./index.ts";
nap()«may commit»;
`,
  ));

test.each([
  ["a member", "function f() {\n  account.|\n  yield;\n  pause()«may commit»;\n}"],
  ["a member, before a construct", "account.|\natomic { account.withdraw(1)«may block»; }"],
  ["a member, in a construct", "atomic { account.withdraw(1)«may block»; } orElse { account.| }"],
  ["a fork", "const other = async account.|\nunprotected { pause()«may commit»; }"],
  ["an open call", "async {\n  console.log(1, account.pe|\n  pause()«may commit»;\n}"],
  ["an open block", "function f() {\n  pause()«may commit»;\n  atomic {\n    if (account.|\n"],
])("half written: %s", async (_, rest) => {
  const start = 'import { Account, pause } from "./bank.ame";\nconst account = new Account(1), task = async pause();\n';
  await expectHints("typed/main.ame", start + rest.replace("|", ""));
  expect(await completions("typed/main.ame", start + rest.replace(/«.*?»/g, "").split("|")[0])).toEqual([
    "balance",
    "peek",
    "withdraw",
  ]);
  expect((await editor.ask("hover", "typed/main.ame", "1), ta")).contents.value).toContain("Task<void>");
});

test("a half-written line has one error, and the rest of the file keeps its own", async () => {
  await editor.type("typed/main.ame", `${MAIN}const text: string = total;\natomic { account.withdraw( }\nyield;\n`);
  await expectProblems("typed/main.ame", ["8 2322 text", "9 syntax-error }"]);
});

test("completion offers the keywords and imports, and none of the checker's helpers", async () => {
  await editor.type("typed/main.ame", "yield;\naud");
  const { items } = await editor.ask("completion", "typed/main.ame", "aud");
  const labels = items.map(({ label }) => label);
  expect(labels).toEqual(expect.arrayContaining(["atomic", "orElse", "unprotected", "blockUntil", "audit"]));
  expect(labels).not.toContain("__ame");
  const { additionalTextEdits } = await editor.request("completionItem/resolve", items[labels.indexOf("audit")]);
  expect(additionalTextEdits).toMatchObject([
    { range: { start: { line: 0 } }, newText: expect.stringContaining('"./bank.ame"') },
  ]);
});

test("with no tsconfig.json, plain JavaScript is left its freedom, as by `ame check`", async () => {
  await expectHints(
    "loose/user.ame",
    `import { Counter } from "./counter.ame";
const counter = new Counter(), task = async counter.step();
function run(some, list) { some.step()«may wait»; list.push(list.join(",")); }
let any = 0; any = "text"; counter.extra = process.argv; blockUntil(counter.count > 0);
task.jion(); undeclared++; await task;
`,
  );
  await expectProblems("loose/user.ame", ["5 2304 undeclared", "5 2339 jion"]);
  expect(await completions("loose/user.ame", "async counter.")).toEqual(expect.arrayContaining(["count", "step"]));
});

test("hints follow an edit of the types in a file that is imported", async () => {
  const main = 'import { use } from "./bank.ame";\nuse(null!)';
  await editor.type(
    "typed/bank.ame",
    'import type { Job } from "./limits.ts";\nexport function use(job: Job) { job.take(); }',
  );
  await editor.type("typed/limits.ts", "export class Job { take() {} }");
  await expectHints("typed/main.ame", main);
  await editor.type("typed/limits.ts", 'export type Job = import("ame-lang/std").Channel;');
  await expectHints("typed/main.ame", `${main}«may block»`);
});

test("while the structure is broken, what was known of the rest of the file stays", async () => {
  const marked = `import { pause } from "./bank.ame";
class Queue {
  #size = 0;
  wait() { pause()«may commit»; return this.#size; }
}
const task = async new Queue().wait();
task.join()«may commit or block»;`;
  await editor.type("typed/bank.ame", BANK);
  await expectHints("typed/main.ame", marked);
  await expectHints("typed/main.ame", marked.replace("Queue {", "Queue extends"));
  expect(await completions("typed/main.ame", "\ntask.")).toContain("cancel");
});

test("beside TypeScript's own server, it asks for the unsaved text of .ts files, and leaves them their diagnostics", async () => {
  const second = await startEditor(folder, { initializationOptions: { ameOnly: true } });
  await second.type("typed/limits.ts", "export const limit: string = 10;\n");
  expect(await second.diagnostics("typed/limits.ts", () => true)).toEqual([]);
  await second.type("typed/main.ame");
  await second.diagnostics("typed/main.ame", (found) => found.some(({ code }) => code === 2345));
  expect(second.registered.map(({ method }) => method)).toContain("textDocument/didChange");
  expect(await second.close()).toBe(0);
});
