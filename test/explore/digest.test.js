import { expect, test } from "vitest";
import { Digest } from "../../dist/checker/search/digest.js";

test("states that are nearly alike get different hashes, in which every bit varies", () => {
  const count = 2 ** 18;
  const hashes = new Set();
  const ones = Array(53).fill(0);
  for (let state = 0; state < count; state++) {
    const digest = new Digest();
    for (let shift = 0; shift < 18; shift += 2) digest.int((state >> shift) & 3);
    const hash = digest.result();
    hashes.add(hash);
    if (state % 64 === 0) ones.forEach((_, bit) => (ones[bit] += Math.floor(hash / 2 ** bit) % 2));
  }
  expect(hashes.size).toBe(count);
  for (const times of ones) expect(Math.abs(times / (count / 64) - 0.5)).toBeLessThan(0.04);
});
