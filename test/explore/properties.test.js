// The papers' theorems, and the soundness of the search, on generated programs. SEEDS=500 tries more of them.
import { expect, test } from "vitest";
import { node } from "../../dist/checker/node/surroundings.js";
import { replay, search } from "../../dist/checker/search/index.js";
import { MODE_NAMES } from "../../dist/runtime/base/mode-names.js";
import { lineOf, outcomesOf, programOf } from "../support/explore.js";
import { generate } from "./generate.js";

const SEEDS = Number(process.env.SEEDS ?? 8);
const TIMEOUT = SEEDS * 10_000;
const sources = (from, options) => Array.from({ length: SEEDS }, (_, index) => generate(from + index, options));
const finished = (lines) => lines.filter((line) => !line.startsWith("blocked"));
/** The start of an async function cannot be switched out of, which both searches report. */
const isWhole = ({ omissions }) => omissions.every(({ kind }) => kind === "native-frame");

async function outcomes(source, mode) {
  const result = await search(programOf(source, mode));
  expect(result.omissions, source).toEqual([]);
  return outcomesOf(result);
}

test(
  "a program without violations has only strong outcomes in weak and weak-rollback",
  { timeout: TIMEOUT },
  async () => {
    let checked = 0;
    for (let seed = 0; checked < SEEDS; seed++) {
      const source = generate(seed, { tasks: 2 });
      const strong = await search(programOf(source));
      if (strong.violations.length > 0 || !source.includes("unprotected")) continue;
      checked++;
      expect(await outcomes(source, "weak-rollback"), source).toEqual(outcomesOf(strong));
      expect(outcomesOf(strong), source).toEqual(expect.arrayContaining(finished(await outcomes(source, "weak"))));
    }
  },
);

test("a separated program has only strong outcomes in every mode", { timeout: TIMEOUT }, async () => {
  for (const source of sources(1000, { separated: true, tasks: 2 })) {
    const strong = await outcomes(source, "strong");
    for (const mode of ["weak-rollback", "optimistic", "buffered", "cshf"]) {
      expect(await outcomes(source, mode), `${mode}\n${source}`).toEqual(strong);
    }
    expect(strong, source).toEqual(expect.arrayContaining(finished(await outcomes(source, "weak"))));
  }
});

test.each(MODE_NAMES)(
  "reduction loses nothing in %s, nor does recognising states",
  { timeout: TIMEOUT },
  async (mode) => {
    const summary = (result) => ({
      outcomes: outcomesOf(result),
      conflicts: [result.violations, result.races].map((list) => [...new Set(list.map((it) => it.location))].sort()),
      convergence: { ...result.convergence, livelock: "livelock" in result.convergence },
    });
    const states = { full: 0, reduced: 0 };
    for (const source of sources(2000, { rich: true, tasks: mode === "strong" ? 3 : 2 })) {
      const program = programOf(source, mode);
      const full = await search(program, { reduction: false, maxRuns: 800 }, node);
      if (!isWhole(full)) continue;
      const reduced = await search(program, {}, node);
      expect(summary(reduced), source).toEqual(summary(full));
      states.full += full.counts.states;
      states.reduced += reduced.counts.states;

      // A sample compares no states, so it would find what a wrong match had hidden.
      const sampled = await search(program, { search: "random", maxRuns: 20, maxSteps: 200 });
      expect(outcomesOf(reduced), source).toEqual(expect.arrayContaining(outcomesOf(sampled)));
      for (const outcome of reduced.outcomes) {
        expect(lineOf((await replay(program, outcome.schedule)).ending), source).toBe(lineOf(outcome));
      }
    }
    expect(states.reduced).toBeLessThan(states.full);
  },
);
