import { spawnSync } from "node:child_process";
import { BUILD, bundle, CLI, figure, json, node, path, race, table } from "../support.mjs";

const SIZES = { bank: 4_000_000, handoff: 1_000_000, tree: 2_000_000, spawn: 1_000_000, relay: 100_000 };
const stm = `${BUILD}/Stm`;
const hasGhc = spawnSync("ghc", ["-O2", "-rtsopts", "-outputdir", BUILD, "-o", stm, path("peers/Stm.hs")]).status === 0;

const rows = Object.entries(SIZES).map(([name, size]) => {
  const strong = bundle(`workloads/${name}.ame`);
  const ms = race({
    strong: () => node(strong, size),
    run: () => node(CLI, "run", path(`workloads/${name}.ame`), size),
    ghc: hasGhc && (() => json(stm, name, size)),
    tuned: hasGhc && (() => json(stm, name, size, "+RTS", "-A64m")),
    plain: (name === "bank" || name === "tree") && (() => node(path("peers/plain.mjs"), name, size)),
  });
  const each = [ms.strong, ms.run, ms.ghc, ms.tuned, ms.plain].map((time) => (time * 1e6) / size);
  return [name, size, ...each, ms.strong / Math.min(ms.ghc, ms.tuned)];
});

table(
  "Against GHC, in nanoseconds an operation. The ratio is our time over the faster GHC's.",
  ["Workload", "Size", "strong", "`ame run`", "GHC", "GHC -A64m", "Plain JavaScript", "Ratio"],
  rows,
);
const mean = rows.reduce((product, row) => product * row.at(-1), 1) ** (1 / rows.length);
console.log(hasGhc ? `\nGeometric mean of the ratios: ${figure(mean)}` : "\nInstall ghc to fill in its columns.");
