import { expect, it } from "vitest";
import { compareAgainst } from "../../checker/report/refinement.js";
import { CUT_SHORT, outcome, result } from "./results.js";

const search = (values, more, mode = "strong") =>
  result(
    mode,
    values.map((x) => outcome({ x }, { schedule: `to ${x}` })),
    more,
  );
const against = (a, b) =>
  compareAgainst({ file: "a.ame", results: [a].flat() }, { file: "b.ame", results: [b].flat() });
const LIVELOCK = { convergence: { may: false, should: false, livelock: { schedule: "round" } } };

it.each([
  ["the same outcomes", search([1, 2]), search([2, 1]), true, true],
  ["fewer", search([1]), search([1, 2]), true, false],
  ["more", search([1, 2]), search([1]), false, false],
  ["the same so far", search([1], CUT_SHORT), search([1]), "unknown", "unknown"],
  ["more, in a search cut short", search([1, 2], CUT_SHORT), search([1]), false, false],
  ["fewer so far", search([1], CUT_SHORT), search([1, 2]), "unknown", "unknown"],
  ["all among those that B has so far", search([1]), search([1], CUT_SHORT), true, "unknown"],
  ["one that B may yet have", search([1, 2]), search([1], CUT_SHORT), "unknown", "unknown"],
  ["one that B may yet have, and lacks one", search([2]), search([1], CUT_SHORT), "unknown", false],
  ["none, as it never ends", search([], LIVELOCK), search([1]), false, false],
  [
    "none, as it serves for ever",
    search([], { convergence: { progresses: true }, cycle: "round" }),
    search([1]),
    false,
    false,
  ],
  ["a livelock, as B has", search([1], LIVELOCK), search([1], LIVELOCK), true, true],
  ["keys in another order", search([{ a: 1, b: 2 }]), search([{ b: 2, a: 1 }]), true, true],
])("judges a program that has %s", (_, a, b, refines, equivalent) => {
  expect(against(a, b).refinement).toMatchObject({ refines, equivalent });
});

it("holds each mode against the same mode, and gives a schedule for each difference", () => {
  const { refinement } = against([search([1]), search([1, 2], {}, "weak")], [search([1, 2]), search([1], {}, "weak")]);
  expect(refinement.refines).toBe(false);
  expect(refinement.differences.map(({ file, mode, schedule }) => [file, mode, schedule])).toEqual([
    ["a.ame", "weak", "to 2"],
    ["b.ame", "strong", "to 2"],
  ]);
});

it("takes an error for the same wherever it was thrown, and points out an export that one side lacks", () => {
  const failing = (file) => result("strong", [outcome({}, { end: "error", error: `Error: at ${file}:1:2` })]);
  expect(against(failing("a.ame"), failing("b.ame")).refinement.equivalent).toBe(true);
  const { table } = against(result("strong", [outcome({ x: 1, y: 1 })]), search([1]));
  expect(table.preface.join()).toContain("Only A exports y.");
});
