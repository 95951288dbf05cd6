// The search against Node's own event loop. SEEDS=500 tries more programs.
import { describe, expect, test } from "vitest";
import { node } from "../../dist/checker/node/surroundings.js";
import { replay, search } from "../../dist/checker/search/index.js";
import { exploreSource, lineOf, plainProgramOf, programOf } from "../support/explore.js";
import { run } from "../tasks/support.js";
import { generateAsync } from "./generate-async.js";

const SEEDS = Number(process.env.SEEDS ?? 10);
const FROM = Number(process.env.FROM ?? 0);
const options = { timeout: SEEDS * 20_000 };
const AsyncFunction = (async () => {}).constructor;

const outputs = ({ outcomes }) => outcomes.map(({ end, output }) => (end === "done" ? output.join(" ") : end)).sort();
/** The sandbox starts a program from a callback, where Node starts a module from a microtask. */
const printed = async (source, how) =>
  (await run(`await null; ${source}`, how)).stdout.slice(0, -1).replaceAll("\n", " ");

async function complete(source, settings) {
  const result = await exploreSource(source, settings);
  expect(result.omissions, source).toEqual([]);
  return outputs(result);
}

/** What Node prints for a module's text. */
async function inNode(source) {
  const lines = [];
  await null;
  new AsyncFunction("console", source)({ log: (line) => lines.push(line) });
  for (let turn = 0; turn < 16; turn++) await new Promise(setImmediate);
  return lines.join(" ");
}

test("the only outcome of promises, ticks and immediates is Node's own, as under a seed", options, async () => {
  for (let seed = FROM; seed < FROM + SEEDS; seed++) {
    const source = generateAsync(seed);
    const expected = await inNode(source);
    for (const mode of ["strong", seed % 2 ? "optimistic" : "weak"]) {
      expect(await complete(source, { mode }), `${mode}\n${source}`).toEqual([expected]);
      expect(await printed(source, { mode, seed }), `${mode}\n${source}`).toBe(expected);
    }
    const plain = `export const lines = []; const console = { log: (line) => lines.push(line) };\n${source}`;
    const { outcomes } = await search(plainProgramOf(plain), {}, node);
    expect(
      outcomes.map(({ exports }) => exports.lines.join(" ")),
      source,
    ).toEqual([expected]);
  }
});

test(
  "with tasks, timers and built-ins, every run is among the outcomes, and reduction changes none",
  options,
  async () => {
    let compared = 0;
    for (let seed = FROM; seed < FROM + SEEDS; seed++) {
      const source = generateAsync(seed, { dialect: true });
      const program = programOf(source);
      const full = await search(program, { reduction: false, maxRuns: 1500 }, node);
      if (!full.complete) continue;
      compared++;
      const reduced = await search(program, {}, node);
      expect(outputs(reduced), source).toEqual(outputs(full));
      const sampled = await search(program, { search: "random", maxRuns: 20, seed }, node);
      expect(outputs(reduced), source).toEqual(expect.arrayContaining(outputs(sampled)));
      for (const how of [{}, { seed }, { seed: seed + 1 }]) {
        expect(outputs(reduced), `${JSON.stringify(how)}\n${source}`).toContain(await printed(source, how));
      }
      for (const outcome of reduced.outcomes.slice(0, 10)) {
        expect(lineOf((await replay(program, outcome.schedule, node)).ending), source).toBe(lineOf(outcome));
      }
    }
    expect(compared).toBeGreaterThan(SEEDS / 2);
  },
);

const HEAD = "const log = console.log, say = (text) => () => log(text);\n";

test.each([
  [
    "a task may run between microtasks",
    `async { log("t"); } await null; log("a"); await null; log("b");`,
    ["a b t", "a t b", "t a b"],
  ],
  [
    "two tasks may run before a microtask",
    `async { log("s"); queueMicrotask(say("m")); } async { log("t"); }`,
    ["s m t", "s t m", "t s m"],
  ],
  [
    "no timer comes between immediates of one round",
    `setImmediate(say("a")); setImmediate(say("b")); setTimeout(say("t"));`,
    ["a b t", "t a b"],
  ],
  [
    "one may come between rounds",
    `setImmediate(() => { log("a"); setImmediate(say("b")); }); setTimeout(say("t"));`,
    ["a b t", "a t b", "t a b"],
  ],
  [
    "a timer's immediate comes before its timer",
    `setTimeout(() => { setTimeout(say("t")); setImmediate(say("i")); });`,
    ["i t"],
  ],
  [
    "a timer's ticks come before its microtasks",
    `setTimeout(() => { queueMicrotask(say("m")); process.nextTick(say("t")); });`,
    ["t m"],
  ],
  [
    "an interval starts again after its callback",
    `let n = 0; const i = setInterval(() => { log("i"); if (++n < 2) setTimeout(say("t"), 5); else clearInterval(i); }, 5);`,
    ["i t i"],
  ],
  ["a timer is its callback's this", `setTimeout(function () { log(this.hasRef()); });`, ["true"]],
  ["a timer may fire before a task clears it", `const t = setTimeout(say("t")); async { clearTimeout(t); }`, ["", "t"]],
  ["a cleared timer stays so", `const t = setTimeout(say("t")); clearTimeout(String(+t)); t.refresh();`, [""]],
  [
    "a signal's timeout is virtual",
    `const s = AbortSignal.timeout(9e6); setTimeout(() => log(s.aborted), 1e7);`,
    ["true"],
  ],
  [
    "a task that waits for one keeps it alive",
    `const s = AbortSignal.timeout(300); yield; blockUntil(s.aborted); log("woke");`,
    ["woke"],
  ],
  [
    "a format's clock is virtual",
    `log(new Intl.DateTimeFormat("en", { timeZone: "UTC" }).format(), new Date().constructor === Date);`,
    ["1/1/2000 true"],
  ],
  [
    "the console counts afresh in each run",
    `async { console.count("a"); } async { console.count("a"); }`,
    ["a: 1 a: 2"],
  ],
  [
    "so is uptime",
    `const t = process.uptime(), h = process.hrtime(); setTimeout(() => log(process.uptime() - t > 59, process.hrtime(h)[0]), 6e4);`,
    ["true 60"],
  ],
  [
    "so is an interval of promises",
    `import { setInterval as every } from "node:timers/promises"; for await (const v of every(1e6, "v")) { log(v); break; }`,
    ["v"],
  ],
  [
    "an aborted wait fails as in Node",
    `import { setTimeout as wait } from "node:timers/promises"; const c = new AbortController(); wait(5, 0, { signal: c.signal }).catch((e) => log(e.code)); c.abort();`,
    ["ABORT_ERR"],
  ],
])("%s", async (_, source, expected) => {
  expect(await complete(HEAD + source)).toEqual(expected);
});

describe("timers", () => {
  test("keep their order if they are due further apart than the lateness", async () => {
    const source = `${HEAD}setTimeout(say("c"), 500); setTimeout(say("b"), 50); setTimeout(say("a"), 5);`;
    expect(await complete(source)).toHaveLength(6);
    expect(await complete(source, { maxLateness: 100 })).toEqual(["a b c", "b a c"]);
    expect(await complete(source, { maxLateness: 0 })).toEqual(["a b c"]);
  });

  test("an unref'd interval that counts gives what Node does, and the result says that it was bounded", async () => {
    const result = await exploreSource(
      "let n = 0; setInterval(() => n++, 10).unref(); setTimeout(() => console.log(n), 55);",
    );
    expect(result).toMatchObject({ complete: true, assumptions: [expect.stringContaining("unref'd interval")] });
    expect(outputs(result)).toEqual(expect.arrayContaining(["4", "5"]));
  });

  test("one that starts itself again is a cycle", async () => {
    const source = `let flag = false; const poll = () => flag || setTimeout(poll, 5); poll(); async { flag = true; }`;
    expect(await complete(source, { maxSteps: 50 })).toEqual([""]);
  });
});

test("two callbacks are no race, but unprotected code after an await can be", async () => {
  const callbacks = await exploreSource("let x = 0; setTimeout(() => x++, 2); setTimeout(() => x++, 1);");
  expect(callbacks).toMatchObject({ complete: true, races: [] });
  const source = `let x = 0; for (const ms of [2, 1]) async { unprotected { await new Promise((done) => setTimeout(done, ms)); x++; } }`;
  expect((await exploreSource(source)).races).toMatchObject([{ location: "x" }]);
});

test("reduction lets the queue go on for an await that is on its way through it", async () => {
  const source = `${HEAD}async { log(1); await new Promise((done) => process.nextTick(done)); log(2); }
    await async { log(3); async { log(4); } }; log(5);`;
  expect(await complete(source)).toEqual(await complete(source, { reduction: false }));
});

test("a loop of awaits starves a timer, as in Node", async () => {
  const { convergence } = await exploreSource(
    "let flag = false; setTimeout(() => (flag = true)); while (!flag) await null;",
  );
  expect(convergence).toMatchObject({ may: false, livelock: { schedule: expect.stringMatching(/^v2/) } });
});
