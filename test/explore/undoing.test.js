// Going back by undoing, hashing what changed and remembering moves, held against a search that does none of them.
import { readFileSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { node } from "../../dist/checker/node/surroundings.js";
import { search } from "../../dist/checker/search/index.js";
import { Journal } from "../../dist/checker/search/journal.js";
import { seededRandom } from "../../dist/runtime/stepped/schedulers.js";
import { exploreSource, outcomesOf, programOf } from "../support/explore.js";

const SEEDS = Number(process.env.SEEDS ?? 10);
const FROM = Number(process.env.FROM ?? 0);

const HEAD = `import { choose, invariant } from "ame-lang/model";
export let x = 0, y = 0;
export const list = [0, 0], queue = [], map = new Map(), set = new Set(), bytes = new Uint8Array(2);
export const a = { n: 0 }, b = { n: 1 }, link = { to: a };
export const box = new (class { #n = 0; get n() { return this.#n; } set n(n) { this.#n = n; } })();
const cell = (() => { let n = 0; return { get: () => n, set: (to) => (n = to) }; })();
`;

function generate(seed) {
  const random = seededRandom(seed);
  const pick = (items) => items[Math.floor(random() * items.length)];
  const kinds = [
    ["x", "x = V;"],
    ["y", "y = V;"],
    ["list[mine % 2]", "list[x % 2] = V;"],
    ["+list.includes(1)", "list[1] = V;"],
    ["queue.length", "queue.push(V);"],
    ["(queue.shift() ?? 0)", "queue.push(V);"],
    ["(map.get(1) ?? 0)", "map.set(V, 1);"],
    ["set.size", "set.delete(1) || set.add(V);"],
    ["bytes[1]", "bytes[1] = V;"],
    ["link.to.n", "link.to = V ? b : a;"],
    ["link.to.n", "link.to = { n: V };"],
    ["+('m' in a)", "if (V) a.m = undefined; else delete a.m;"],
    ["Object.keys(b).length", "b['k' + V] = 1;"],
    ["box.n", "box.n = V;"],
    ["cell.get()", "cell.set(V);"],
    ["+tasks[0].done", "a.n = V;"],
  ];
  const used = [kinds[0], pick(kinds), pick(kinds)];
  const read = () => pick(used)[0];
  const write = () => pick(used)[1].replace("V", pick(["1", "0", "mine", `((${read()} + 1) % 3)`]));
  const statement = () =>
    pick([
      ...Array(4).fill(write),
      () => `mine = ${read()};`,
      () => `if (${read()}) { ${write()} }`,
      () => `blockUntil(${read()} ${pick(["===", "!=="])} ${pick([0, 1])});`,
      () => `atomic { ${write()} blockUntil(${read()}); } orElse { ${write()} }`,
      () => pick([`unprotected { ${write()} }`, `unprotected { blockUntil(x); }`, `while (${read()} === 1) yield;`]),
      () =>
        pick([`console.log(${read()});`, "mine = choose([0, 1]);", `async { x = ${read()}; }`, "tasks[1].cancel();"]),
    ])();
  const task = () =>
    `async { let mine = 0; ${statement()} yield; ${statement()} ${statement()} yield; ${statement()} }`;
  const end = pick(["", "", `tasks[2].join(); export const last = ${read()};`, `invariant("i", () => x + y < 2);`]);
  return `${HEAD}const tasks = [${[task(), task(), task()].join(",\n")}];\n${end}`;
}

const summary = (result) => ({
  outcomes: outcomesOf(result),
  omissions: result.omissions.map(({ kind }) => kind),
  conflicts: [result.violations, result.races].map((list) => [...new Set(list.map((it) => it.location))].sort()),
  convergence: { ...result.convergence, livelock: "livelock" in result.convergence },
});

test("a search that undoes finds what one that runs again does", { timeout: SEEDS * 20_000 }, async () => {
  const runs = { undoing: 0, again: 0 };
  for (let seed = FROM; seed < FROM + SEEDS; seed++) {
    const source = generate(seed);
    const program = programOf(source);
    const off = vi.spyOn(Journal, "canKeep").mockReturnValue(false);
    const again = await search(program, { maxRuns: 2000 }, node).finally(() => off.mockRestore());
    if (!again.complete) continue;
    const undoing = await search(program, { reduction: seed % 2 === 0 }, node);
    expect(summary(undoing), source).toEqual(summary(again));
    runs.undoing += undoing.counts.runs;
    runs.again += again.counts.runs;
  }
  expect(runs.undoing).toBeLessThan(runs.again);
});

test.each([
  ["twophase", "Error: inconsistent"],
  ["bakery", "two inside"],
])("%s is searched in one run, and its broken version fails", async (name, error) => {
  const text = readFileSync(new URL(`../../bench/explore/${name}.ame`, import.meta.url), "utf8");
  const model = (...args) => text.replaceAll("process.argv", JSON.stringify(["", "", ...args]));
  const sound = await exploreSource(model("3"));
  expect(sound).toMatchObject({ complete: true, outcomes: [{ end: "done" }], counts: { runs: 1 } });
  expect((await exploreSource(model("2", "broken"))).outcomes[0].error).toContain(error);
});
