import { execSync, spawnSync } from "node:child_process";
import { BUILD, CLI, median, node, path, ROUNDS, table, timed } from "../support.mjs";

/** `search` runs a whole command, and gives how many states it saw. */
function row(name, search) {
  let states;
  const times = Array.from({ length: Math.min(ROUNDS, 3) }, () => timed(() => (states = search())).ms);
  return [name, states.toLocaleString("en"), median(times) / 1000];
}

function ame(file) {
  const { complete, counts } = node(CLI, "explore", path(`explore/${file}.ame`), "--json");
  if (!complete) throw new Error(`The search of ${file} was not complete`);
  return counts.states;
}

function spin() {
  const command = `spin -a "${path("explore/philosophers.pml")}" && cc -O2 -DSAFETY -o pan pan.c && ./pan`;
  const output = execSync(command, { cwd: BUILD, encoding: "utf8", stdio: "pipe" });
  if (!output.includes("errors: 0")) throw new Error(`SPIN found an error:\n${output}`);
  return Number(/(\d+) states, stored/.exec(output)[1]);
}

const hasSpin = spawnSync("spin", ["-V"]).status === 0;

table(
  "Complete searches in strong, with start-up and compilation.",
  ["Program", "States", "Seconds"],
  [
    row("Eight philosophers", () => ame("philosophers")),
    ...(hasSpin ? [row("The same in SPIN", spin)] : []),
    row("Three tasks, three unprotected increments each", () => ame("increments")),
    row("Twenty tasks, three fragments each, disjoint data", () => ame("disjoint")),
  ],
);
