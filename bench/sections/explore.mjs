import { execSync, spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { BUILD, CLI, median, path, ROUNDS, table, timed } from "../support.mjs";

/** `search` runs a whole command, and gives how many states it saw, how long the search itself took, and its memory. */
function row(name, search) {
  const results = [];
  const times = Array.from({ length: Math.min(ROUNDS, 3) }, () => timed(() => results.push(search())).ms);
  const [{ states, megabytes }] = results;
  const seconds = median(results.map((result) => result.seconds));
  return [name, states.toLocaleString("en"), median(times) / 1000, seconds > 0 ? states / seconds : "", megabytes];
}

const PEAK = pathToFileURL(path("explore/peak-memory.mjs")).href;

function ame(file, ...args) {
  const command = ["--import", PEAK, CLI, "explore", path(`explore/${file}.ame`), "--json", "--", ...args];
  const { stdout, stderr } = spawnSync(process.execPath, command, { encoding: "utf8", maxBuffer: 1 << 26 });
  const { complete, counts } = JSON.parse(stdout);
  if (!complete) throw new Error(`The search of ${file} was not complete`);
  return {
    states: counts.states,
    seconds: counts.milliseconds / 1000,
    megabytes: Number(/peak (\d+)/.exec(stderr)[1]),
  };
}

function spin(file, size) {
  const generate = `spin ${size ? `-DN=${size}` : ""} -a "${path(`explore/${file}.pml`)}"`;
  const command = `${generate} && cc -O2 -DSAFETY -o pan pan.c && ./pan -m10000 -w22`;
  const output = execSync(command, { cwd: BUILD, encoding: "utf8", stdio: "pipe" });
  if (!output.includes("errors: 0")) throw new Error(`SPIN found an error:\n${output}`);
  const [states, seconds, megabytes] = [
    /(\d+) states, stored/,
    /elapsed time (\S+)/,
    /(\S+)\s+total actual memory/,
  ].map((pattern) => Number(pattern.exec(output)[1]));
  return { states, seconds, megabytes };
}

const hasSpin = spawnSync("spin", ["-V"]).status === 0;
const both = (name, ...model) => [
  row(name, () => ame(...model)),
  ...(hasSpin ? [row("The same in SPIN", () => spin(...model))] : []),
];

table(
  "Complete searches in strong. Seconds are of whole commands, and states a second of the search alone.",
  ["Program", "States", "Seconds", "States a second", "MB"],
  [
    ...both("Two-phase commit, seven members", "twophase", "7"),
    ...both("Bakery, four tasks", "bakery", "4"),
    ...both("Eight philosophers", "philosophers"),
    row("Three tasks, three unprotected increments each", () => ame("increments")),
    row("Twenty tasks, three fragments each, disjoint data", () => ame("disjoint")),
  ],
);
