// Each program's outcomes, in each mode, as a separate model of the modes' rules computed them.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { replay, search } from "../../dist/checker/search/index.js";
import { MODE_NAMES } from "../../dist/runtime/base/mode-names.js";
import { lineOf, outcomesOf, programOf } from "../support/explore.js";

const FOLDER = new URL("litmus/", import.meta.url);
const read = (name) => readFileSync(new URL(name, FOLDER), "utf8");
const lines = (rows) => rows.map((row) => lineOf({ output: [], ...row })).sort();

describe.each(readdirSync(FOLDER).filter((name) => name.endsWith(".ame")))("%s", (name) => {
  const expected = JSON.parse(read(name.replace(/ame$/, "json")));

  test.each(MODE_NAMES)("has its outcomes in %s, and each schedule repeats its outcome", async (mode) => {
    const program = programOf(read(name), mode);
    const result = await search(program);
    // A mode that the model lacks has all that strong has, and no more than buffered, which it restricts.
    const { required, alsoAllowed } = expected[mode] ?? {
      required: expected.strong.required,
      alsoAllowed: [...expected.buffered.required, ...expected.buffered.alsoAllowed].filter(
        (row) => !lines(expected.strong.required).includes(lines([row])[0]),
      ),
    };
    // With no retry, nearly any program can block in weak.
    const compared = outcomesOf(result).filter((line) => mode !== "weak" || !line.startsWith("blocked"));
    expect(result.omissions).toEqual([]);
    expect(compared.filter((line) => !lines(alsoAllowed).includes(line))).toEqual(lines(required));
    expect(result.violations.map(({ location }) => location)).toEqual(mode === "strong" ? expected.violations : []);
    for (const outcome of result.outcomes) {
      expect(lineOf((await replay(program, outcome.schedule)).ending)).toBe(lineOf(outcome));
    }
  });
});
