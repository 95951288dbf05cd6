// Runs every example in examples/anomalies, and holds the table in docs/modes.md against what it gives.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { isAnomalous, tabulate } from "../../checker/report/table.js";
import { ame } from "../support/cli.js";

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
  const comparison = JSON.parse((await ame("compare", `examples/anomalies/${name}.ame`, "--json")).stdout);
  const anomalies = tabulate(comparison).rows.flatMap(({ cells }) => cells.filter(isAnomalous));
  const found = comparison.modes.map((result) => [
    result.mode,
    !result.complete ? "incomplete" : anomalies.some((cell) => cell.result === result) ? "yes" : "no",
  ]);
  expect(found).toEqual([["strong", "no"], ...claims.map((claim, column) => [header[column + 2], claim])]);
});
