// Times an operation as plain JavaScript, and compiled as the jobs of a worker: each a fragment, and each under `atomic`.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { BUILD, bundle, CLI, median, ROUNDS, table } from "./support.mjs";

/** The processor time of the third pass, when V8 has warmed up. */
const worker = (head, times, job) => `${head}
function work() {
  let ms;
  for (let pass = 0; pass < 3; pass++) {
    const before = process.cpuUsage();
    for (let i = 0; i < ${times}; i++) { ${job} }
    const { user, system } = process.cpuUsage(before);
    ms = (user + system) / 1000;
  }
  return ms;
}`;

const inDialect = (head, times, job) => `import { Channel } from "ame-lang/std";
${worker(head, times, `jobs.take(); ${job} yield;`)}
const jobs = new Channel();
for (let i = 0; i < ${3 * times}; i++) jobs.put(i);
console.log((async work()).join());`;

/**
 * `head(extension)` is the text that declares `operation`. Gives the plain time, and the ratios of a bundled fragment, of
 * the same under `ame run`, and of a bundled `atomic` block.
 */
export function timeJobs(name, head, times, flags = []) {
  const write = (file, text) => (writeFileSync(`${BUILD}/${name}-${file}`, text), `${BUILD}/${name}-${file}`);
  const fragment = write("fragment.ame", inDialect(head("ame"), times, "operation();"));
  const atomic = write("atomic.ame", inDialect(head("ame"), times, "atomic { operation(); }"));
  const commands = [
    [write("plain.mjs", `${worker(head("mjs"), times, "operation();")}\nconsole.log(work());`)],
    [bundle(fragment, ...flags)],
    [CLI, "run", fragment, ...flags],
    [bundle(atomic, ...flags)],
  ];
  const run = (args) => Number(execFileSync(process.execPath, args, { encoding: "utf8" }));
  const rounds = Array.from({ length: ROUNDS }, () => commands.map(run));
  const [plain, ...compiled] = commands.map((_, at) => median(rounds.map((round) => round[at])));
  return [name, plain, ...compiled.map((ms) => ms / plain)];
}

export function tableOfJobs(title, rows) {
  const columns = [2, 3, 4].map((at) => rows.map((row) => row[at]));
  const mean = (ratios) => ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  table(
    `${title} Times are over plain JavaScript's.`,
    ["Program", "Plain, ms", "Fragment", "Fragment, `ame run`", "Under `atomic`"],
    [...rows, ["Geometric mean", "", ...columns.map(mean)], ["Worst", "", ...columns.map((it) => Math.max(...it))]],
  );
}
