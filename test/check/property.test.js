// The theorem of section 6.2 of the semantics, and Theorem 2 of the atomicity checks, with the explorer as the oracle.
import { expect, test } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";
import { separationOf } from "./support.js";
import { testTheorems } from "./theorems.js";

test("what is called separated has only strong outcomes, and what is called atomic never yields under atomic", async () => {
  const { wrong, incomplete, separated, atomicity, provoked } = await testTheorems({
    seed: 62,
    count: 60,
    controls: 25,
  });
  expect(wrong).toEqual([]);
  expect(incomplete).toBeLessThan(separated.true / 4);
  // Both verdicts are given often, and the programs that do not get them do go wrong.
  expect(Math.min(separated.true, atomicity.true)).toBeGreaterThan(10);
  expect(Math.min(provoked.anomalies, provoked.yields)).toBeGreaterThan(0);
});

test.each([
  "async { unprotected { seen = late; } } const late = 2;",
  'import { afterCommit } from "ame-lang/std"; afterCommit(() => (seen = late)); var late = 2;',
  "class C { n = 1; constructor() { this.n = 2; } } const it = new C(); async { unprotected { seen = it.n; } }",
  "class C { constructor() { this.n = 2; } } const task = async { return new C(); }; unprotected { seen = task.value.n; }",
  "const list = new Array(2).fill(2); async { unprotected { seen = list[1]; } }",
])("an exempt initial value is in place before a write-back ends: %s", async (text) => {
  const source = `export let seen; ${text}`;
  expect(separationOf(source)).toEqual({ separated: true });
  for (const mode of ["buffered", "cshf"])
    expect(outcomesOf(await exploreSource(source, { mode, reduction: false }))).toEqual(["done seen=2"]);
});
