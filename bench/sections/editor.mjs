// The time from an edit to the diagnostics that show it, as a client of `ame lsp` sees it.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { startEditor } from "../../test/editor/client.js";
import { BUILD, median, ROUNDS, table } from "../support.mjs";

const [MODULES, UNITS] = [20, 20];
const folder = `${BUILD}/editor`;

/** 25 lines. Each calls into the module before its own, so that every module depends on the first. */
const unit = (module, n) => `export class Account${module}_${n} {
  readonly history = new Channel<{ amount: number; note: string }>(8);
  constructor(public balance: number) {}
  withdraw(amount: number, note = "cash"): number {
    blockUntil(this.balance >= amount);
    this.history.put({ amount, note });
    return (this.balance -= amount);
  }
}
export function settle${module}_${n}(accounts: Account${module}_${n}[], amount: number): number {
  let paid = ${module > 0 ? `before.settle${module - 1}_${n}([], amount)` : "0"};
  for (const account of accounts.filter((it) => it.balance > 0)) {
    atomic {
      paid += account.withdraw(amount);
    } orElse {
      account.history.close();
    }
    yield;
  }
  const task = async {
    return accounts.map((it) => it.balance).reduce((sum, it) => sum + it, paid);
  };
  return task.join();
}
`;

rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });
const compilerOptions = { strict: true, module: "preserve", target: "es2023" };
writeFileSync(`${folder}/tsconfig.json`, JSON.stringify({ compilerOptions }));
for (let module = 0; module < MODULES; module++) {
  const head = `import { Channel } from "ame-lang/std";\n${module > 0 ? `import * as before from "./m${module - 1}.ame";\n` : ""}`;
  writeFileSync(`${folder}/m${module}.ame`, head + Array.from({ length: UNITS }, (_, n) => unit(module, n)).join("\n"));
}

const started = performance.now();
const editor = await startEditor(folder);

/** Adds an error of TypeScript's and one of ours, on a new line each time, and waits for both and for the hints. */
async function edit(module, source, round) {
  const name = `m${module}.ame`;
  const text = `${source}${"\n".repeat(round)}atomic { settle${module}_0([], "${round}"); }\n`;
  const line = text.split("\n").length - 2;
  const start = performance.now();
  await editor.type(name, text);
  const has = (found, code) => found.some((it) => it.code === code && it.range.start.line === line);
  await editor.diagnostics(name, (found) => has(found, 2345) && has(found, "yield-under-atomic"));
  const diagnostics = performance.now() - start;
  await editor.ask("inlayHint", name, "", { range: { start: { line: 0, character: 0 }, end: { line, character: 0 } } });
  return { diagnostics, hints: performance.now() - start - diagnostics };
}

const rows = [];
for (const [label, module] of [
  ["The module that reaches all the others", MODULES - 1],
  ["The module that all the others reach", 0],
]) {
  const source = editor.textOf(`m${module}.ame`);
  const { hints } = await edit(module, source, 0);
  if (rows.length === 0)
    rows.push(["Starting the server and opening a file", performance.now() - started - hints, "", hints]);
  const times = [];
  for (let round = 1; round <= 3 * ROUNDS; round++) times.push(await edit(module, source, round));
  const diagnostics = times.map((it) => it.diagnostics);
  rows.push([label, median(diagnostics), Math.max(...diagnostics), median(times.map((it) => it.hints))]);
}
await editor.close();
table(
  `From an edit to its diagnostics, in ${MODULES} modules of ${25 * UNITS} lines, in milliseconds.`,
  ["Edited", "Median", "Slowest", "Then the hints"],
  rows,
);
