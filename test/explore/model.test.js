// `ame-lang/model`, and the verdicts on loops, aborts and the main task.
import { describe, expect, test } from "vitest";
import { node } from "../../dist/checker/node/surroundings.js";
import { replay, search } from "../../dist/checker/search/index.js";
import { choose, invariant, later, progress } from "../../dist/runtime/model/index.js";
import { lineOf, outcomesOf, plainProgramOf, programOf } from "../support/explore.js";

const MODEL = 'import { choose, invariant, later, progress } from "ame-lang/model";\n';

/** Also checks that each schedule repeats its outcome. */
async function explored(source, { mode, plain, ...options } = {}) {
  const program = plain ? plainProgramOf(MODEL + source) : programOf(MODEL + source, mode);
  const result = await search(program, options, node);
  for (const outcome of result.outcomes) {
    expect(lineOf((await replay(program, outcome.schedule, node)).ending)).toBe(lineOf(outcome));
  }
  return result;
}

async function complete(source, options) {
  const result = await explored(source, options);
  expect(result.omissions).toEqual([]);
  return outcomesOf(result);
}

describe.each([
  ["compiled code", {}],
  ["overlapping fragments", { mode: "optimistic" }],
  ["plain JavaScript", { plain: true }],
])("in %s", (_, how) => {
  test("every choice is tried, wherever it is made", async () => {
    const source = `export let text = choose(["a", "b"]); await later().then(() => (text += choose([1, 2])));
      if (text === "b2") setTimeout(() => (text += choose(["x", "y", "z"])));`;
    const texts = ["a1", "a2", "b1", "b2x", "b2y", "b2z"];
    expect(await complete(source, how)).toEqual(texts.map((text) => `done text="${text}"`));
  });

  test("completions come in any order, and never before a microtask", async () => {
    const source = `export let text = ""; const add = async (it) => { const value = await it; text += value; };
      await Promise.all([later("a"), later("b"), "-"].map(add));`;
    expect(await complete(source, how)).toEqual(['done text="-ab"', 'done text="-ba"']);
  });

  test("an invariant is checked between awaits, but not within a step", async () => {
    const start = `let a = 1, b = 0; invariant("one in all", () => a + b === 1); await later();`;
    expect(await complete(`${start} a--; b++;`, how)).toEqual(["done"]);
    expect(await complete(`${start} a--; await null; b++;`, how)).toEqual(["error InvariantError: one in all"]);
  });
});

test("reduction keeps the state that breaks an invariant, though the tasks share nothing", async () => {
  const source = `let a = false, b = false; invariant("never both", () => !(a && b));
    async { a = true; yield; a = false; } async { b = true; yield; b = false; }`;
  const { outcomes } = await explored(source);
  expect(outcomes).toMatchObject([
    { error: "InvariantError: never both", errorSite: "main.ame:2:27" },
    { end: "done" },
  ]);
});

test("an invariant sees each unprotected step, and nothing of a fragment that is undone", async () => {
  const start = `let x = 0; invariant("zero", () => x === 0);`;
  expect(await complete(`${start} unprotected { x = 1; x = 0; }`)).toEqual(["error InvariantError: zero"]);
  expect(await complete(`${start} atomic { x = 1; blockUntil(false); } orElse {}`)).toEqual(["done"]);
  expect(await complete(`invariant("late", async () => true);`)).toEqual([expect.stringContaining("synchronous")]);
});

test("a fragment can block on what it chose", async () => {
  expect(await complete("blockUntil(choose([true, false]));")).toEqual(["blocked", "done"]);
});

test("a sample makes its choices at random", async () => {
  const { outcomes } = await explored("export const n = choose([1, 2, 3]);", { search: "random", maxRuns: 30 });
  expect(outcomes.map(({ exports }) => exports.n)).toEqual([1, 2, 3]);
});

test("a schedule with a choice that is not there is refused", async () => {
  const program = programOf(`${MODEL}export const n = choose([1, 2]);`);
  const { schedule } = (await search(program, {}, node)).outcomes[1];
  await expect(replay(program, schedule.replace(/c1$/, "c2"), node)).rejects.toThrow("cannot take step 1");
});

test("progress excuses only the cycles that it is on", async () => {
  const convergence = async (source) => (await explored(source)).convergence;
  const served = await convergence("let n = 0; for (;;) { n = 1 - n; if (n) progress(); yield; }");
  expect(served).toEqual({ may: false, should: false, progresses: true, main: { may: false, should: false } });
  expect(await convergence("progress(); for (;;) yield;")).toHaveProperty("livelock");
  expect(
    await convergence("let on = true; async { on = false; } for (;;) { if (on) progress(); yield; }"),
  ).toHaveProperty("livelock");
  expect(await convergence("for (;;) { atomic { progress(); blockUntil(false); } orElse {} yield; }")).toHaveProperty(
    "livelock",
  );
});

test("a producer and a consumer on a channel are a cycle", async () => {
  const source = `import { Channel } from "ame-lang/std"; const channel = new Channel(2);
    async { for (;;) { channel.put(1); yield; } } async { for (;;) { channel.take(); progress(); yield; } }`;
  expect(await explored(source, { maxSteps: 100 })).toMatchObject({
    complete: true,
    convergence: { progresses: true },
  });
});

test("outside the explorer each does the natural thing, and bad arguments are refused", async () => {
  expect([choose(["a", "b"]), await later(5), invariant("unused", () => false), progress()]).toEqual([
    "a",
    5,
    undefined,
    undefined,
  ]);
  expect(() => choose([])).toThrow("at least one element");
  expect(() => invariant(() => true)).toThrow("takes a name");
});

test("a search can stop at its first failure", async () => {
  const result = await explored("if (choose([1, 2, 3]) > 0) throw new Error(choose([1, 2]));", { failFast: true });
  expect(result).toMatchObject({ outcomes: [{ end: "error" }], omissions: [{ kind: "fail-fast" }] });
});

describe("a loop within a fragment", () => {
  test.each([
    ["strong", "while (x === 1);"],
    ["strong", "for (let i = 0; x === 1; i = (i + 1) % 7) o.n = i;"],
    ["strong", "const seen = x; while (seen === 1);"],
    ["weak-rollback", "const seen = x; while (seen === 1);"],
  ])("that never ends is a livelock, and the search goes on: %s, %s", async (mode, loop) => {
    const source = `let x = 1; const o = { n: 0 }; export let d = false; async { ${loop} d = true; } async { x = 0; }`;
    const result = await explored(source, { mode });
    expect(result).toMatchObject({
      complete: true,
      outcomes: [{ exports: { d: true } }],
      convergence: { may: true, should: false },
    });
    expect((await replay(programOf(MODEL + source, mode), result.convergence.livelock.schedule)).ending).toBeNull();
  });

  test("that another's commit can undo is none", async () => {
    const source = "let x = 1; async { const seen = x; while (seen === 1); } async { x = 0; }";
    expect((await explored(source, { mode: "optimistic" })).convergence.should).toBe(true);
  });

  test("that is only long is none", async () => {
    expect(await complete("export let n = 0; while (n < 20000) n++;")).toEqual(["done n=20000"]);
  });
});

test("a spurious abort can wipe out an unprotected write", async () => {
  const source = "export let x = 0, y = 0; async { if (y === 0) x = 1; } async { unprotected { x = 2; y = 1; } }";
  expect(await complete(source, { mode: "optimistic" })).not.toContain("done x=0 y=1");
  expect(await complete(source, { mode: "optimistic", spuriousAborts: true })).toContain("done x=0 y=1");
  expect(await complete(source, { spuriousAborts: true })).toEqual(await complete(source));
});

test.each([
  ["async { blockUntil(false); }", { may: true, should: true }],
  ["async { for (;;) yield; }", { may: true, should: true }],
  ["let open = true; async { open = false; } yield; blockUntil(open);", { may: true, should: false }],
  ["throw new Error();", { may: false, should: false }],
])("the main task's convergence is its own: %s", async (source, main) => {
  expect((await explored(source)).convergence.main).toEqual(main);
});

test("a violation turns the short cut off, even for a program that was called separated", async () => {
  const source = `export let r; let a = 0, n = 0; async { unprotected { r = a; } } async { a = 1; a = 0; } ${"async { n++; } ".repeat(4)}`;
  const result = await search(
    { ...programOf(source, "optimistic"), separated: true },
    { maxRuns: 5000, maxSeconds: 100 },
  );
  expect(result.counts.states).toBeGreaterThan(2000);
  expect(result.wholeFragments).toBeUndefined();
});
