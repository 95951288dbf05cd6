// The theorem of section 6.2, with the explorer as the oracle.
import fc from "fast-check";
import { expect, test } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";
import { programs } from "./generate.js";
import { separationOf } from "./support.js";

const sample = fc.sample(programs, { seed: 62, numRuns: Number(process.env.RUNS ?? 150) });
const mixed = sample.filter((source) => /unprotected \{ (?!atomic)/.test(source));
const withVerdict = (verdict) => mixed.filter((source) => separationOf(source).separated === verdict);

test("what is called separated has no violation, and only strong outcomes in optimistic", async () => {
  const separated = withVerdict(true);
  expect(separated.length).toBeGreaterThan(mixed.length / 5);
  for (const source of separated) {
    const strong = await exploreSource(source);
    const optimistic = await exploreSource(source, { mode: "optimistic" });
    expect([strong.complete, optimistic.complete, strong.violations], source).toEqual([true, true, []]);
    expect(outcomesOf(strong), source).toEqual(expect.arrayContaining(outcomesOf(optimistic)));
  }
});

test("the generator does make programs with violations, and they are called not separated", async () => {
  let violating = 0;
  for (const source of withVerdict(false).slice(0, 20))
    violating += (await exploreSource(source)).violations.length > 0;
  expect(violating).toBeGreaterThan(4);
  expect(withVerdict("unknown")).toEqual([]);
});
