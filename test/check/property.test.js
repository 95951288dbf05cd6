// The theorem of section 6.2 of the semantics, and Theorem 2 of the atomicity checks, with the explorer as the oracle.
import { expect, test } from "vitest";
import { testTheorems } from "./theorems.js";

test("what is called separated has only strong outcomes, and what is called atomic never yields under atomic", async () => {
  const { wrong, incomplete, separated, atomicity, provoked } = await testTheorems({
    seed: 62,
    count: 80,
    controls: 30,
  });
  expect({ wrong, incomplete }).toEqual({ wrong: [], incomplete: 0 });
  // Both verdicts are given often, and the programs that do not get them do go wrong.
  expect(Math.min(separated.true, atomicity.true)).toBeGreaterThan(15);
  expect(Math.min(provoked.anomalies, provoked.yields)).toBeGreaterThan(0);
});
