import { bundle, installPeers, node, path, race, ROUNDS, table } from "../support.mjs";

const SIZES = { bank: 200_000, handoff: 50_000, tree: 100_000, spawn: 100_000, relay: 20_000 };

installPeers();

const rows = Object.entries(SIZES).map(([name, size]) => {
  const [strong, optimistic] = ["strong", "optimistic"].map((mode) => bundle(`workloads/${name}.ame`, "--mode", mode));
  const ms = race(
    {
      strong: () => node(strong, size),
      optimistic: () => node(optimistic, size),
      effect3: () => node(path("peers/effect.mjs"), 3, name, size),
      effect4: () => node(path("peers/effect.mjs"), 4, name, size),
    },
    Math.min(ROUNDS, 3),
  );
  const effect = Math.min(ms.effect3, ms.effect4);
  const each = Object.values(ms).map((time) => (time * 1e6) / size);
  return [name, size, ...each, effect / ms.strong, effect / ms.optimistic];
});

table(
  "Against Effect, in nanoseconds an operation. A speed-up is over the faster Effect.",
  ["Workload", "Size", "strong", "optimistic", "Effect 3", "Effect 4", "strong speed-up", "optimistic speed-up"],
  rows,
);
