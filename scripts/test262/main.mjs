// Of the test262 tests that pass as plain modules, how many pass compiled? docs/conformance.md has the method.
import { fork } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InvalidArgumentError, Option, program } from "commander";
import { MODE_NAMES } from "../../dist/runtime/base/mode-names.js";
import { listTests } from "./suite.mjs";

const TARGET = 99;
const TIME_LIMIT = 120_000;
/** Node never frees a realm that has loaded a module, so a worker is replaced at this size. */
const MEMORY_LIMIT = 1.4e9;
const CACHE = fileURLToPath(new URL("../../node_modules/.cache/test262", import.meta.url));

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number from 1 on.");
  return Number(text);
}

program
  .name("npm run test262 --")
  .argument("<checkout>", "a checkout of test262")
  .addOption(new Option("--mode <mode>", "the mode to compile in").choices(MODE_NAMES).default("strong"))
  .option("--sample <n>", "run one test in n", positive, 1)
  .option("--only <pattern>", "run the tests whose path matches", "")
  .option("--failed", "run the tests that failed when they were last run")
  .parse();
const { mode, sample, only, failed } = program.opts();
const checkout = resolve(program.args[0]);
if (!existsSync(join(checkout, "harness/assert.js"))) {
  program.error(`${checkout} is not a checkout of test262: it has no harness/assert.js.`, { exitCode: 2 });
}

let worker = null;

/** A test that hangs or crashes takes only its worker with it. */
function run(path, mode) {
  const flags = ["--experimental-vm-modules", "--no-warnings", "--single-threaded-gc", "--max-semi-space-size=64"];
  const current = (worker ??= fork(new URL("worker.mjs", import.meta.url), { execArgv: flags }));
  return new Promise((done) => {
    const finish = ({ failure, memory = Infinity }) => {
      clearTimeout(timer);
      current.removeAllListeners("message").removeAllListeners("exit");
      if (memory > MEMORY_LIMIT) {
        current.kill("SIGKILL");
        worker = null;
      }
      done(failure);
    };
    const timer = setTimeout(() => finish({ failure: "It took too long." }), TIME_LIMIT);
    current.on("message", finish).on("exit", () => finish({ failure: "It crashed the process." }));
    current.send({ checkout, path, mode });
  });
}

/** Results by test file, kept between runs: null for a pass, or else the reason. */
function results(name) {
  const file = join(CACHE, `${name}-${process.version}.json`);
  const byFile = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
  mkdirSync(CACHE, { recursive: true });
  process.on("exit", () => writeFileSync(file, JSON.stringify(byFile)));
  return byFile;
}

const [plain, compiled] = [results("plain"), results(mode)];
process.on("exit", () => worker?.kill("SIGKILL"));

const totals = { language: { passed: 0, of: 0 }, "built-ins": { passed: 0, of: 0 }, all: { passed: 0, of: 0 } };
const share = ({ passed, of }) => (of === 0 ? 100 : (100 * passed) / of);

function report(which) {
  console.log(`\nOf the tests ${which} pass uncompiled on Node ${process.version}, these pass in ${mode}:`);
  for (const [name, total] of Object.entries(totals)) {
    if (total.of > 0) console.log(`  ${name}: ${total.passed} of ${total.of} (${share(total).toFixed(2)}%)`);
  }
}

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => (report("run so far that"), process.exit(130)));

for (const path of listTests(checkout, { sample, only: new RegExp(only) })) {
  const file = join(checkout, "test", path);
  if (failed && !compiled[file]) continue;
  if (!(file in plain)) plain[file] = await run(path);
  if (plain[file] !== null) continue;
  const failure = (compiled[file] = await run(path, mode));
  if (failure !== null) console.log(`${path}: ${failure}`);
  for (const total of [totals[path.split("/")[0]], totals.all]) {
    total.of++;
    if (failure === null) total.passed++;
  }
}

report("that");
process.exit(share(totals.all) >= TARGET ? 0 : 1);
