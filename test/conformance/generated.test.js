// For a longer search: AME_PROGRAMS=5000 npx vitest run test/conformance/generated
import { expect, test } from "vitest";
import { runPlain } from "../support/realm.js";
import { generate, runWithRetries } from "./generate/index.js";
import { generateWorker } from "./generate/workers.js";

const PROGRAMS = Number(process.env.AME_PROGRAMS ?? 60);

// `weak` is missing because it has no retry. Its compiled code is that of `weak-rollback`.
const SETTINGS = [
  { share: 0.5, mode: "strong" },
  { share: 0.1, mode: "strong", seeded: true },
  { share: 0.1, mode: "weak-rollback", seeded: true },
  { share: 0.1, mode: "optimistic" },
  { share: 0.1, mode: "optimistic", seeded: true, instrumentation: "inspectable" },
  { share: 0.1, mode: "buffered", seeded: true },
];

test.each(SETTINGS.map((it, index) => [it, index * 1e6]))(
  "generated programs with yields and retries give the results of plain JavaScript with %j",
  async ({ share, seeded, ...options }, first) => {
    let retried = 0;
    for (let seed = first; seed < first + PROGRAMS * share; seed++) {
      const { dialect, plain } = generate(seed);
      const {
        retries,
        unlogged: _,
        ...actual
      } = await runWithRetries(dialect, seed, { ...options, seed: seeded && seed });
      const expected = { output: (await runPlain(plain)).output, error: undefined, warnings: [], blocked: null };
      expect(actual, `the program of seed ${seed}`).toEqual(expected);
      retried += retries;
    }
    expect(retried).toBeGreaterThan(0);
  },
  PROGRAMS * 2000,
);

test(
  "a fragment that stops its log loses no undo and no wake-up, however a wait is reached",
  async () => {
    const totals = { retries: 0, unlogged: 0 };
    for (let seed = 0; seed < PROGRAMS * 2; seed++) {
      const { plain, dialect, modules } = generateWorker(seed);
      const [counts] = (await runPlain(plain, { probe() {} })).output;
      const source = dialect(JSON.parse(counts));
      const { retries, unlogged, ...actual } = await runWithRetries(source, seed, { mode: "strong", modules });
      const expected = { output: [counts, "2"], error: undefined, warnings: [], blocked: null };
      expect(actual, `the worker of seed ${seed}`).toEqual(expected);
      totals.retries += retries;
      totals.unlogged += unlogged;
    }
    expect(totals.retries).toBeGreaterThan(PROGRAMS);
    expect(totals.unlogged).toBeGreaterThan(PROGRAMS / 10);
  },
  PROGRAMS * 2000,
);
