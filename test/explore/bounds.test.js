// Searches that leave something out, and what reduction and shortening save.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";

const RACE = `export let x = 0; for (const _ of [1, 2]) async { unprotected { x++; x++; } }`;
const kinds = ({ omissions }) => omissions.map(({ kind }) => kind);

test("a bound on preemptions finds more as it grows, until nothing is left out", async () => {
  const results = [];
  for (const maxPreemptions of [0, 1, 50]) results.push(await exploreSource(RACE, { maxPreemptions }));
  expect(results.map(outcomesOf)).toEqual([
    ["done x=4"],
    ["done x=2", "done x=4"],
    ["done x=2", "done x=3", "done x=4"],
  ]);
  expect(results.map(kinds)).toEqual([["preemptions"], ["preemptions"], []]);
  expect(results[0].convergence).toMatchObject({ may: true, should: "unknown" });
});

test.each([
  ["steps", "let n = 0; for (;;) { n++; yield; }", { maxSteps: 50 }],
  ["steps", "for (let n = 0; ; n++);", { maxSeconds: 0.5 }],
  ["runs", RACE, { maxRuns: 2 }],
  // A number would reach Infinity, and a fast machine would then find the livelock.
  ["time", `let n = 0n; for (const d of [1n, 2n]) async { for (;;) { n = n * 3n + d; yield; } }`, { maxSeconds: 0.05 }],
  ["sampling", RACE, { search: "random", maxRuns: 3 }],
  ["native-frame", `let x = 0; async { unprotected { [1].forEach(() => x++); } } async { x = 5; }`, {}],
  ["nondeterminism", "export const id = crypto.randomUUID().length;", {}],
  ["nondeterminism", 'import { existsSync } from "node:fs"; existsSync("nothing");', {}],
])("a search that stops short for %s says so: %s", async (kind, source, options) => {
  const result = await exploreSource(source, options);
  expect(kinds(result)).toContain(kind);
  expect(result.complete).toBe(false);
  expect(result.convergence.should).toBe("unknown");
});

test("a native frame that no other task could disturb leaves nothing out", async () => {
  const source = `class Box { constructor() { this.n = 0; } } let x = 0, y = 0;
    async { unprotected { new Box(); [1].forEach(() => x++); } } async { y++; }`;
  expect(kinds(await exploreSource(source))).toEqual([]);
});

test("real I/O completes in any order", async () => {
  const source = `import { stat } from "node:fs/promises"; export const order = [];
    for (const n of [1, 2]) stat(".").then(() => { atomic { order.push(n); } });`;
  expect(outcomesOf(await exploreSource(source))).toEqual(["done order=[1,2]", "done order=[2,1]"]);
});

test.each(["random", "pct"])("a %s search finds a lost update and its race, the same way each time", async (search) => {
  const [first, second] = [
    await exploreSource(RACE, { search, maxRuns: 100 }),
    await exploreSource(RACE, { search, maxRuns: 100 }),
  ];
  expect(outcomesOf(first)).toEqual(["done x=2", "done x=3", "done x=4"]);
  expect(first.races).toMatchObject([{ location: "x" }]);
  expect(second.outcomes).toEqual(first.outcomes);
});

test("pct finds a bug that needs one task to get far ahead, where random does not", async () => {
  const source = `let n = 0; async { for (let i = 0; i < 30; i++) { n++; yield; } } async { if (n === 30) throw new Error("last"); }`;
  expect(outcomesOf(await exploreSource(source, { search: "pct", maxRuns: 30 }))).toContain("error Error: last");
  expect(outcomesOf(await exploreSource(source, { search: "random", maxRuns: 30 }))).toEqual(["done"]);
});

test("twenty tasks on disjoint data take a hundred states, not 4^20", async () => {
  const result = await exploreSource(
    readFileSync(new URL("../../bench/explore/disjoint.ame", import.meta.url), "utf8"),
  );
  expect(result).toMatchObject({ complete: true, outcomes: [{ exports: { total: 60 } }] });
  expect(result.counts.states).toBeLessThan(200);
});

test.each([
  ["parts of parsed JSON", `for (const o of JSON.parse("[${Array(20).fill('{\\"n\\":0}')}]")) async work(o);`],
  ["tasks that are awaited", "for (const task of Array.from({ length: 20 }, () => async work({ n: 0 }))) await task;"],
  [
    "async functions",
    "for (const promise of Array.from({ length: 20 }, async () => { yield; work({ n: 0 }); })) await promise;",
  ],
])("so do %s", async (_, start) => {
  const result = await exploreSource(`function work(o) { o.n++; yield; o.n++; }\n${start}`, { maxRuns: 500 });
  expect(result.omissions).toEqual([]);
});

test("a counterexample from a random search is cut down to the switches that it needs", async () => {
  const source = `let x = 0, done = 0;
    for (const _ of [1, 2]) async { yield; yield; const seen = x; yield; x = seen + 1; yield; yield; done++; if (done === 2 && x < 2) throw new Error("lost"); }`;
  const [lost] = (await exploreSource(source, { search: "random", maxRuns: 5 })).outcomes;
  expect(lost.error).toBe("Error: lost");
  // The top level, one task up to its read, all of the other, and the rest of the first.
  expect(lost.schedule.split(".")[3].split("-")).toHaveLength(4);
  const writes = lost.timeline.events.filter(
    ({ kind, location, task }) => kind === "write" && location === "x" && task !== 0,
  );
  expect(writes.map(({ value }) => value)).toEqual(["1", "1"]);
});
