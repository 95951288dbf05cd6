import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { ame, runSource } from "../support/cli.js";
import { exploreSource, outcomesOf } from "../support/explore.js";

const MODES = ["strong", "weak", "weak-rollback", "optimistic", "buffered", "cshf"];
const example = (path) => readFileSync(new URL(`../../examples/${path}.ame`, import.meta.url), "utf8");
const START = 'import { region } from "ame-lang/std";\nconst area = region();\n';

async function outcomes(source, mode = "strong") {
  const result = await exploreSource(source, { mode });
  expect(result.complete).toBe(true);
  // In `weak` a fragment that blocks never goes on, and the promise is of its finished runs.
  return outcomesOf(result).filter((line) => mode !== "weak" || !line.startsWith("blocked"));
}

describe.each(["zombie", "privatization", "delayed-write-back"])("%s", (name) => {
  test("has an anomaly without regions", async () => {
    const source = example(`anomalies/${name}`);
    expect(await outcomes(source, "optimistic")).not.toEqual(await outcomes(source));
  });

  test.each(MODES.slice(1))("has only the outcomes of strong with them, in %s", async (mode) => {
    const source = example(`regions/${name}`);
    const strong = await outcomes(source);
    expect(strong.every((line) => line.startsWith("done"))).toBe(true);
    expect(await outcomes(source, mode)).toEqual(strong);
  });
});

test.each(MODES)("a fragment never sees an unprotected region half updated, in %s", async (mode) => {
  const source = `${START}const pair = area.add(new Map([["a", 0], ["b", 0]]));
    export let torn = false;
    async { torn = pair.get("a") !== pair.get("b"); }
    async { pair.set("a", 5).set("b", 5); }
    async { unprotected { area.unprotect(); pair.set("a", 1); pair.set("b", 1); area.protect(); } }`;
  expect(await outcomes(source, mode)).toEqual(["done torn=false"]);
});

/** For each state: whether a fragment may read and write, the same for unprotected code, and then for another task. */
const RULES = `import { region } from "ame-lang/std";
function inFragment(action) {
  atomic { action(); return "y"; } orElse { return "-"; }
}
function outside(action) {
  unprotected { try { action(); return "y"; } catch (error) { return error.code === "region-discipline" ? "-" : error; } }
}
for (const state of ["protect", "unprotect", "readOnly", "taskLocal"]) {
  const area = region();
  const object = area.add(new (class { #n = 0; n = 0; get() { return this.#n; } set() { this.#n = 1; } })());
  const list = area.add([0]);
  const reads = [() => object.n, () => object.get(), () => list[0], () => list.includes(1), () => ({ ...object })];
  const writes = [() => (object.n = 1), () => object.set(), () => (list[0] = 1), () => list.push(1), () => delete object.n];
  function rights() {
    let result = "";
    for (const attempt of [inFragment, outside]) {
      for (const actions of [reads, writes]) {
        const answers = new Set();
        for (const action of actions) answers.add(attempt(action));
        result += [...answers].join("");
      }
    }
    return result;
  }
  unprotected { area[state](); }
  const own = rights();
  const others = (async rights()).join();
  console.log(state, own, others);
}`;

test.each(["strong", "optimistic"])("each state allows what it says, in %s with --checked", async (mode) => {
  const { stdout } = await runSource(RULES, "--checked", "--mode", mode);
  expect(stdout).toBe("protect yy-- yy--\nunprotect --yy --yy\nreadOnly y-y- y-y-\ntaskLocal yyyy ----\n");
});

test("without --checked, fragments still keep to the state", async () => {
  const { stdout } = await runSource(RULES);
  expect(stdout).toBe("protect yyyy yyyy\nunprotect --yy --yy\nreadOnly y-yy y-yy\ntaskLocal yyyy --yy\n");
});

test("the explorer finds unprotected code that breaks the discipline", async () => {
  const source = `${START}const data = area.add({ x: 0 });\nunprotected { data.x++; }`;
  const [outcome] = (await exploreSource(source)).outcomes;
  expect(outcome.error).toMatch(/Unprotected code at main\.ame:4:15 read .* main\.ame:2:14, which is protected/);
});

test("adding rolls back, and mistakes are errors", async () => {
  const source = `${START}const data = {};
    const codeOf = (action) => { try { action(); } catch (error) { return error.code ?? error.name; } };
    atomic { region().add(data); blockUntil(false); } orElse { area.add(data); }
    console.log(codeOf(() => region().add(data)), codeOf(() => area.unprotect()), codeOf(() => area.add(1)));
    queueMicrotask(() => console.log(codeOf(() => area.taskLocal())));`;
  const expected = "region-taken region-change-in-fragment TypeError\nregion-without-task\n";
  expect((await runSource(source)).stdout).toBe(expected);
});

test.each([[[]], [["--mode", "optimistic", "--seed", "1"]], [["--mode", "buffered", "--seed", "2"]]])(
  "the hash table keeps the discipline while it grows, with %j",
  async (flags) => {
    const { stdout, status } = await ame("run", "examples/regions/hash-table.ame", "--checked", ...flags);
    expect([status, stdout]).toEqual([0, "150 entries, 12 → 144, 13 → undefined\n"]);
  },
);
