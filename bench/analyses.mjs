// Times the static analyses on generated programs of growing size. Run `npm run build` first.
// With --one-module, each program is a single file.
import { analyzeEffects } from "../dist/compiler/analyze/effects/index.js";
import { ModuleGraph, parseModule } from "../dist/compiler/analyze/graph/modules.js";
import { Prover } from "../dist/compiler/analyze/separation/index.js";

const SHARED = `
export const same = (value) => value;
export function twice(action) { action(); action(); }
export class Queue {
  items = [];
  put(item) { this.items.push(item); }
  take() { blockUntil(this.items.length > 0); return this.items.shift(); }
}`;

/** 25 lines that use the shared helpers from both sides, and call into the part before. */
const part = (i, previous) => `
class Account${i} {
  constructor(balance) { this.balance = balance; this.history = []; }
  deposit(amount) {
    this.balance += amount;
    this.history.push({ amount });
  }
}
const accounts${i} = new Map([[1, new Account${i}(0)], [2, new Account${i}(5)]]);
const queue${i} = new Queue();
const log${i} = same({ lines: [] });
export function work${i}(depth) {
  const job = queue${i}.take();
  atomic {
    twice(() => same(accounts${i}.get(job.id)).deposit(job.amount));
  }
  const total = [...accounts${i}.values()].reduce((sum, { balance }) => sum + balance, 0);
  unprotected {
    twice(() => same(log${i}).lines.push(\`total \${total}\`));
  }
  if (depth > 0) ${previous}(depth - 1);
}
async {
  queue${i}.put({ id: 1, amount: ${i} });
}`;

function generate(lines, linesPerModule) {
  const files = new Map([["shared.ame", SHARED]]);
  const count = Math.ceil(lines / 25);
  const perModule = linesPerModule / 25;
  let name;
  for (let start = 0; start < count; start += perModule) {
    let text = 'import { Queue, same, twice } from "shared.ame";';
    if (name) text += `import { work${start - 1} } from "${name}";`;
    for (let i = start; i < Math.min(count, start + perModule); i++) text += part(i, i > 0 ? `work${i - 1}` : "same");
    files.set((name = `part${start}.ame`), text);
  }
  files.set(name, `${files.get(name)}\nwork${count - 1}(3);`);
  return files;
}

/** Processor time, the collector's threads included, which other work on the machine disturbs less than the clock. */
function timed(action) {
  const start = process.cpuUsage();
  const result = action();
  const { user, system } = process.cpuUsage(start);
  return [(user + system) / 1000, result];
}

function measure(files) {
  const [parsing, modules] = timed(() => [...files].map(([name, text]) => parseModule(text, name)));
  const graph = new ModuleGraph(modules, { resolve: (name) => name, read: (name) => files.get(name) });
  const [effects] = timed(() => analyzeEffects(graph, modules));
  const prover = new Prover(graph);
  const [proofs, verdicts] = timed(() => ({ ...prover.separation(), ...prover.atomicity() }));
  return { parsing, effects, proofs, ...verdicts };
}

const median = (runs, key) => Math.round(runs.map((run) => run[key]).sort((a, b) => a - b)[1]);
const rows = [];
measure(generate(5000, 500));
for (const linesPerModule of process.argv.includes("--one-module") ? [50_000] : [500]) {
  for (const lines of [5000, 10_000, 25_000, 50_000]) {
    const files = generate(lines, linesPerModule);
    const runs = [1, 2, 3].map(() => measure(files));
    rows.push({
      lines,
      modules: files.size,
      "parse ms": median(runs, "parsing"),
      "effects ms": median(runs, "effects"),
      "proofs ms": median(runs, "proofs"),
      separated: runs[0].separated,
      atomicity: runs[0].atomicity,
    });
  }
}
console.table(rows);
