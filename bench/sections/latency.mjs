import { bundle, median, node, ROUNDS, table } from "../support.mjs";

const rows = ["strong", "optimistic", "buffered"].map((mode) => {
  const file = bundle("programs/latency.ame", "--mode", mode);
  const runs = Array.from({ length: Math.min(ROUNDS, 3) }, () => node(file));
  return [mode, ...["timer", "task"].map((name) => median(runs.map((run) => run[name])))];
});

table(
  "The longest delay while a one-second fragment runs, in milliseconds.",
  ["Mode", "A 10 ms timer", "A short task"],
  rows,
);
