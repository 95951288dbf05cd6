import { describe, expect, test } from "vitest";
import { runCompiled, runPlain } from "../support/realm.js";
import { CASES } from "./meaning-cases.js";

const PLAIN = "const log = console.log, wait = (v) => v, retry = wait;";

// Each `retry` blocks twice, and is then woken by a callback.
const DIALECT = `
  import { pure } from "ame-lang/std";
  let gate = 0, passed = 0;
  pure(refuses);
  function log(...values) { console.log(...values); }
  function retry(v) { blockUntil(gate < 0 || !refuses(passed, () => gate++)); passed++; return v; }
  function wait(v) { yield; return retry(v); }`;

function globals(_, context) {
  const counts = [];
  const refuses = (index, wake) => (counts[index] = (counts[index] ?? 0) + 1) <= 2 && context.setImmediate(wake);
  return { refuses };
}

describe.each([{}, { mode: "optimistic", seed: 1 }])("plain JavaScript keeps its meaning with %j", (options) => {
  test.each(Object.entries(CASES))("%s", async (_, source) => {
    const expected = await runPlain(PLAIN + source);
    expect(expected.error).toBeUndefined();
    const actual = await runCompiled(DIALECT + source, { ...options, globals });
    expect(actual).toEqual({ ...expected, warnings: [], blocked: null });
  });
});
