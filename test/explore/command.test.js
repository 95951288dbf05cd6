import { describe, expect, test } from "vitest";
import { explore, verify } from "../../dist/checker/node/api.js";
import { progressLine } from "../../dist/cli/support/search-flags.js";
import { folderWith } from "../support/cli.js";

const LOCKS = `let a = false, b = false;
async { blockUntil(!a); a = true; yield; blockUntil(!b); a = false; console.log("first"); }
async { blockUntil(!b); b = true; yield; blockUntil(!a); b = false; throw new Error("second"); }
`;

test("every outcome of a program of several modules is repeated by run --schedule", async () => {
  const folder = folderWith({
    "main.ame": `import { count, bump } from "./counter.ame";
import twice from "./twice.cjs";
async { bump(); }
yield;
if (count === 0) throw new RangeError("too early");
console.log(twice(count), process.argv[2]);
`,
    "counter.ame": `import { sleep } from "ame-lang/std";\nexport let count = 0;\nexport function bump() { count++; }\nsleep(1000);\n`,
    "twice.cjs": `let calls = 0; module.exports = (n) => { console.log("call", ++calls); return 2 * n; };`,
  });
  const { status, stdout } = await folder.ame("explore", "main.ame", "--json", "--", "given");
  const { outcomes, complete } = JSON.parse(stdout);
  expect({ status, complete }).toEqual({ status: 1, complete: true });
  expect(outcomes).toMatchObject([
    { end: "error", error: "RangeError: too early", errorSite: expect.stringMatching(/^main.ame:5:/) },
    { end: "done", output: ["call 1", "2 given"] },
  ]);

  folder.write("saved", `${outcomes[1].schedule}\n`);
  const [failed, done] = await Promise.all(
    [outcomes[0].schedule, "saved"].map((schedule) =>
      folder.ame("run", "main.ame", "--schedule", schedule, "--", "given"),
    ),
  );
  expect(failed).toMatchObject({ status: 1, stderr: expect.stringMatching(/main.ame:5:[^]*RangeError: too early/) });
  expect(done).toEqual({ status: 0, stdout: "call 1\n2 given\n", stderr: "" });
});

test("a schedule brings its mode, can be recorded, and is refused when it does not fit", async () => {
  const folder = folderWith({ "main.ame": LOCKS, "changed.ame": `${LOCKS}// More.\n` });
  const { outcomes } = await explore(folder.file("main.ame"), { mode: "buffered" });
  const { schedule } = outcomes.find(({ end }) => end === "blocked");
  const run = (file, ...flags) => folder.ame("run", file, "--schedule", ...flags);
  const refusal = (text) => ({ status: 2, stdout: "", stderr: expect.stringContaining(text) });
  expect(
    await Promise.all([
      run("main.ame", schedule, "--history", "history.json"),
      run("changed.ame", schedule),
      run("main.ame", schedule, "--mode", "weak"),
      run("main.ame", `${schedule}-7`),
      run("main.ame", schedule.replace("v1", "v9")),
      run("main.ame", "nonsense"),
    ]),
  ).toEqual([
    { status: 3, stdout: "", stderr: expect.stringContaining("2 tasks are blocked for ever") },
    refusal("has changed"),
    refusal("--mode buffered"),
    refusal("cannot take step"),
    refusal("format v9"),
    refusal("neither a schedule nor a file"),
  ]);
  expect(JSON.parse(folder.read("history.json")).events).toContainEqual(expect.objectContaining({ op: "commit" }));
});

test("the exit code tells a pass from a search that was cut short, blocked tasks and a livelock", async () => {
  const folder = folderWith({
    "race.ame": "let x = 0; async { x++; } async { x *= 2; }",
    "blocked.ame": "blockUntil(false);",
    "livelock.ame": "for (;;) yield;",
  });
  const results = await Promise.all([
    folder.ame("explore", "race.ame", "--html", "page.html"),
    folder.ame("explore", "race.ame", "--max-runs", "1"),
    folder.ame("explore", "blocked.ame"),
    folder.ame("explore", "livelock.ame"),
    folder.ame("explore", "race.ame", "--max-steps", "0"),
  ]);
  expect(results.map(({ status }) => status)).toEqual([0, 4, 3, 1, 2]);
  expect(results[1].stdout).toMatch(/INCOMPLETE[^]*--max-runs/);
  expect(results[3].stdout).toContain("Livelock");
  expect(folder.read("page.html")).toContain("race.ame");
});

test("the progress line is shown on a terminal only, and is wiped", () => {
  const written = [true, false].map((isTTY) => {
    let text = "";
    const line = progressLine("Exploring", { isTTY, columns: 80, write: (more) => (text += more) });
    line.show({ states: 12345, runs: 678, outcomes: 2, milliseconds: 3200 });
    line.clear();
    return text;
  });
  expect(written).toEqual(["\rExploring: 12,345 states, 678 runs, 2 outcomes, 3 s\x1b[K\r\x1b[K", ""]);
});

describe("ame-lang/explore", () => {
  test("verify rejects with the report, and does not take an incomplete search for a pass", async () => {
    const folder = folderWith({ "locks.ame": LOCKS, "fine.ame": "export let x = 1; async { x++; } async { x *= 2; }" });
    await expect(verify(folder.file("locks.ame"))).rejects.toThrow(/Error: second[^]*--schedule v1\./);
    await expect(verify(folder.file("fine.ame"), { maxRuns: 1 })).rejects.toThrow("INCOMPLETE");
    expect((await verify(folder.file("fine.ame"), { maxRuns: 1, allowIncomplete: true })).complete).toBe(false);
  });

  test("a rejection that nothing handles is an error, and the caller's thread is left alone", async () => {
    const folder = folderWith({
      "main.ame": `globalThis.leaked = 1; async function fail() { throw new Error("lost"); } fail();`,
    });
    expect((await explore(folder.file("main.ame"))).outcomes).toMatchObject([{ end: "error", error: "Error: lost" }]);
    expect(globalThis.leaked).toBeUndefined();
  });

  test("a program that does not repeat itself is named as such", async () => {
    const folder = folderWith({
      "main.ame": `import { runs } from "./count.mjs"; export let x = runs; async { x++; } async { x *= 2; }`,
      "count.mjs": 'import events from "node:events"; export const runs = events.defaultMaxListeners++;',
    });
    const { complete, omissions } = await explore(folder.file("main.ame"));
    expect(complete).toBe(false);
    expect(omissions[0]).toMatchObject({ kind: "nondeterminism", message: expect.stringContaining("did not repeat") });
  });

  test("a large separated program is searched with whole fragments, and says so", async () => {
    const result = await explore("examples/philosophers.ame", { mode: "optimistic" });
    expect(result).toMatchObject({ complete: true, assumptions: [expect.stringContaining("separated")] });
    const { schedule, output } = result.outcomes[0];
    const folder = folderWith();
    const { stdout } = await folder.ame("run", `${process.cwd()}/examples/philosophers.ame`, "--schedule", schedule);
    expect(stdout).toBe(`${output[0]}\n`);
  });

  test("bad options and bad programs are refused", async () => {
    const folder = folderWith({ "main.ame": "let = ;" });
    await expect(explore(folder.file("main.ame"), { maxStep: 1 })).rejects.toThrow('no option "maxStep"');
    await expect(explore(folder.file("main.ame"), { maxSteps: -1 })).rejects.toThrow("whole number from 1");
    await expect(explore(folder.file("main.ame"), { mode: "fast" })).rejects.toThrow("one of strong");
    await expect(explore(folder.file("main.ame"))).rejects.toMatchObject({ diagnostics: [{ line: 1 }] });
  });
});
