// npm run bench:threads -- [--rounds N] [structures] [bank] [protocols] [regions]
// Prints the tables of docs/threads.md and docs/regions.md. It needs two idle cores.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { cpus, loadavg, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";

const { values, positionals } = parseArgs({
  options: { rounds: { type: "string", default: "3" } },
  allowPositionals: true,
});
const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "ame-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

function bundle(file, mode = "strong") {
  const outfile = join(scratch, `${file}.${mode}.mjs`);
  const args = [here("../../dist/cli/main.js"), "bundle", here(file), "--outfile", outfile, "--mode", mode];
  execFileSync(process.execPath, args, { stdio: "pipe" });
  return outfile;
}

/** Null where GHC is not installed. */
function compileHaskell() {
  const output = join(scratch, "ghc");
  const args = ["-O2", "-threaded", "-rtsopts", "-outputdir", scratch, "-o", output, here("Threads.hs")];
  const { error, status, stderr } = spawnSync("ghc", args, { encoding: "utf8" });
  if (status) throw new Error(stderr);
  return error ? null : output;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Runs the commands in turn, round after round, and gives the medians of what each printed. */
function measure(commands) {
  const samples = commands.map(() => []);
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const [at, [command, ...args]] of commands.entries()) {
      const result = JSON.parse(execFileSync(command, args.map(String), { encoding: "utf8" }));
      if (result.size !== result.expected) throw new Error(`${args.join(" ")} gave ${JSON.stringify(result)}`);
      samples[at].push(result);
    }
  }
  return samples.map((all) =>
    Object.fromEntries(Object.keys(all[0]).map((key) => [key, median(all.map((it) => it[key]))])),
  );
}

const row = (cells) => console.log(`| ${cells.join(" | ")} |`);
const figure = (number) => (number === undefined ? "" : Number(number.toPrecision(3)).toLocaleString("en-US"));

function head(title, columns) {
  console.log(`\n${title}\n`);
  row(columns);
  row(columns.map((_, at) => (at === 0 ? "---" : "---:")));
}

let program, ghc;

/** For each variant, its results on one thread and on two. GHC's are those of its faster setting. */
function compare(name, variants, operations, ghcOperations = operations) {
  program ??= bundle("measure.ame");
  if (ghc === undefined) ghc = compileHaskell();
  const onBoth = (command) => [1, 2].map(command);
  const ours = variants.flatMap((variant) =>
    onBoth((threads) => [process.execPath, program, name, variant, threads, operations]),
  );
  const theirs = ["-A1m", "-A64m"].flatMap((area) =>
    onBoth((threads) => [ghc, name, threads, ghcOperations, "+RTS", `-N${threads}`, area]),
  );
  const results = measure(ghc ? [...ours, ...theirs] : ours);
  results.forEach((result, at) => (result.ns = (result.ms * 1e6) / (at < ours.length ? operations : ghcOperations)));
  const alone = results.filter((_, at) => at % 2 === 0 && (at < ours.length || ghcOperations === operations));
  if (new Set(alone.map(({ size }) => size)).size !== 1) throw new Error(`The versions of ${name} do different work.`);
  const [small1, small2, large1, large2] = results.splice(ours.length);
  const faster = (a, b) => (a?.ns < b?.ns ? a : b);
  return [...results, faster(small1, large1), faster(small2, large2)];
}

const onOneAndTwo = (names) => names.flatMap((name) => [`${name}, 1`, `${name}, 2`]);

const tables = {
  bank() {
    head("Transfers, in nanoseconds each, by number of threads", [
      "Turns of the loop",
      ...onOneAndTwo(["Fragments", "Mutex", "GHC"]),
      "2 against 1",
      "2 against the mutex",
    ]);
    for (const [turns, operations] of [
      [0, 2e6],
      [500, 8e5],
      [2000, 3e5],
      [10_000, 8e4],
    ]) {
      const times = compare(`bank-${turns}`, ["fragments", "mutex"], operations).map((result) => result?.ns);
      const ratios = [times[0], times[3]].map((other) => `${(other / times[1]).toFixed(2)}×`);
      row([figure(turns), ...times.map(figure), ...ratios]);
    }
  },

  structures() {
    head("Operations, in nanoseconds each, by number of threads", [
      "Workload",
      ...onOneAndTwo(["Fragments", "Regions", "Mutex", "GHC"]),
    ]);
    const workloads = [
      ["Shared int", "int", 2e6],
      ["Linked list", "list", 6000, 400],
      ["Binary tree", "tree", 4e5],
      ["Hash table", "hash", 4e5],
    ];
    const builds = [];
    for (const [title, name, ...operations] of workloads) {
      const results = compare(name, ["fragments", "regions", "mutex"], ...operations);
      row([title, ...results.map((result) => figure(result?.ns))]);
      if (name === "list" || name === "tree")
        builds.push([title, ...[0, 2, 6].map((at) => figure(results[at]?.build))]);
    }
    head("Building 2,500 elements, in milliseconds", [
      "Workload",
      "One fragment",
      "Unprotected region",
      "GHC, one transaction",
    ]);
    builds.forEach(row);
  },

  protocols() {
    head("Bare protocols, in nanoseconds a transaction", ["Reads, writes", ...onOneAndTwo(["NOrec", "TL2"])]);
    for (const size of [
      [2, 2],
      [30, 0],
      [30, 2],
      [1000, 2],
    ]) {
      const command = (protocol) =>
        [1, 2].map((threads) => [process.execPath, here("protocols.mjs"), protocol, ...size, threads]);
      row([size.join(", "), ...measure(["norec", "tl2"].flatMap(command)).map(({ ns }) => figure(ns))]);
    }
  },

  regions() {
    head("The hash table in one thread, in milliseconds", ["Mode", "Rehash in a fragment", "Rehash unprotected"]);
    for (const mode of ["strong", "optimistic", "buffered"]) {
      const file = bundle("table.ame", mode);
      row([
        `\`${mode}\``,
        ...measure(["fragments", "regions"].map((variant) => [process.execPath, file, variant, 100_000])).map(
          ({ ms }) => figure(ms),
        ),
      ]);
    }
  },
};

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`);
for (const name of positionals.length > 0 ? positionals : Object.keys(tables)) {
  if (!tables[name]) throw new Error(`There is no table ${name}. Choose from ${Object.keys(tables).join(", ")}.`);
  tables[name]();
}
