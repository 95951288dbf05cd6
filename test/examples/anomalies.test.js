// Runs every example in examples/anomalies, and holds the table in docs/modes.md against what it gives.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { isAnomalous, tabulate } from "../../checker/report/table.js";
import { MODE_NAMES } from "../../dist/runtime/base/mode-names.js";
import { exploreSource } from "../support/explore.js";

const section = /^## Anomalies$([^]*?)^## /m.exec(readFileSync("docs/modes.md", "utf8"))[1];
const [header, , ...rows] = section.match(/^\|.*/gm).map((line) =>
  line
    .split("|")
    .slice(1, -1)
    .map((cell) => cell.replaceAll("`", "").trim()),
);

it("has a row for each example", () => {
  expect(rows.map(([name]) => `${name}.ame`).sort()).toEqual(readdirSync("examples/anomalies").sort());
});

it.each(rows)("is right about %s", async (name, _, ...claims) => {
  const source = readFileSync(`examples/anomalies/${name}.ame`, "utf8");
  const comparison = { modes: [] };
  for (const mode of MODE_NAMES) comparison.modes.push(await exploreSource(source, { mode }));
  const anomalies = tabulate(comparison).rows.flatMap(({ cells }) => cells.filter(isAnomalous));
  const found = comparison.modes.map((result) => [
    result.mode,
    !result.complete ? "incomplete" : anomalies.some((cell) => cell.result === result) ? "yes" : "no",
  ]);
  expect(found).toEqual([["strong", "no"], ...claims.map((claim, column) => [header[column + 2], claim])]);
});
