import { describe, expect, it } from "vitest";
import { audit } from "../../checker/history/audit.js";
import { ame, folderWith } from "../support/cli.js";
import { exploreSource } from "../support/explore.js";
import { PROGRAMS, ZOMBIES } from "./programs.js";

async function record(source, ...flags) {
  const folder = folderWith({ "main.ame": source });
  const { status } = await folder.ame("run", "main.ame", "--history", "out/history.json", ...flags);
  return { status, history: JSON.parse(folder.read("out/history.json")) };
}

describe.each(Object.entries(PROGRAMS))("a separated program: %s", (_, source) => {
  it.each(["strong", "buffered"])("has an opaque history in %s", async (mode) => {
    const { status, history } = await record(source, "--mode", mode, "--seed", "1");
    expect(status).toBe(0);
    expect(history.events.filter(({ op }) => op === "write").length).toBeGreaterThan(20);
    expect(audit(history).evidence.opaque).toHaveProperty("order");
  });
});

it("shows an optimistic zombie as serializable but not opaque, and names the line of its read", async () => {
  const { history } = await record(ZOMBIES, "--mode", "optimistic", "--seed", "1");
  const result = audit(history);
  expect(result).toMatchObject({ strictlySerializable: true, opaque: false });
  const reads = history.events.filter(({ tx, op, location }) => tx !== "final" && op === "read" && location === "u");
  expect(new Set(reads.map(({ site }) => site))).toEqual(new Set(["main.ame:3:51", "main.ame:4:55"]));
  expect(result.evidence.opaque.unjustified).toMatchObject({ op: "read", site: expect.stringMatching(/^main.ame:4:/) });
});

it("records what was read and written, without what an alternative undid", async () => {
  const { history } = await record(`
    let x = 1, y = 0;
    async { atomic { y = x; blockUntil(false); } orElse { x += 1; } }`);
  expect(history).toMatchObject({ version: 1, initial: { x: 1 } });
  const last = history.events.filter(({ tx }) => tx === history.events.find(({ op }) => op === "write").tx);
  expect(last.map(({ op, location, value }) => [op, location, value].join(" ").trim())).toEqual([
    "begin",
    "read x 1",
    "write x 2",
    "tryCommit",
    "commit",
  ]);
});

it.each([
  ["throws", "throw new Error('no');", 1],
  ["blocks for ever", "blockUntil(x < 0);", 3],
  ["exits", "process.exit(7);", 7],
])("writes the history of a program that %s", async (_, ending, code) => {
  const { status, history } = await record(`let x = 0; async { x++; }\nyield; blockUntil(x); ${ending}`);
  expect(status).toBe(code);
  expect(history.events).toContainEqual(expect.objectContaining({ op: "write", location: "x", value: 1 }));
  expect(audit(history).opaque).toBe(true);
});

it("records the replay of a schedule", async () => {
  const file = "examples/anomalies/zombie.ame";
  const { outcomes } = JSON.parse((await ame("explore", file, "--mode", "optimistic", "--json")).stdout);
  const folder = folderWith();
  const { schedule } = outcomes.find(({ exports }) => exports.r === 42);
  await ame("run", file, "--schedule", schedule, "--history", folder.file("h.json"));
  const history = JSON.parse(folder.read("h.json"));
  expect(history.events).toContainEqual(expect.objectContaining({ op: "read", location: "x", value: 42 }));
  expect(audit(history).opaque).toBe(false);
});

describe("the final values", () => {
  const finals = ({ events }) =>
    Object.fromEntries(
      events.flatMap((it) => (it.tx === "final" && it.op === "read" ? [[it.location, it.value]] : [])),
    );

  it.each([
    ["a write-back", "buffered", "async { const a = x; x = a + 1; } async { unprotected { x = 10; } }", 1],
    [
      "a rollback",
      "weak-rollback",
      "let y = 0; async { if (y === 0) { x = 1; blockUntil(false); } } async { unprotected { x = 2; y = 1; } }",
      0,
    ],
  ])("show an update that %s wiped out", async (_, mode, tasks, x) => {
    const source = `export let x = 0; ${tasks}`;
    const { outcomes } = await exploreSource(source, { mode });
    const { history } = await record(source, "--schedule", outcomes.find(({ exports }) => exports.x === x).schedule);
    expect(finals(history).x).toBe(x);
    expect(audit(history).strictlySerializable).toBe(false);
    expect(audit({ ...history, events: history.events.filter(({ tx }) => tx !== "final") }).opaque).toBe(true);
  });

  it.each([5, -1])("leave out what uncompiled code has changed by %i", async (by) => {
    const folder = folderWith({
      "bump.mjs": `export const bump = (counter) => (counter.n += ${by});`,
      "main.ame":
        'import { bump } from "./bump.mjs"; const c = { n: 0 }; let a = 0; async { a++; c.n++; yield; bump(c); }',
    });
    await folder.ame("run", "main.ame", "--history", "h.json");
    const history = JSON.parse(folder.read("h.json"));
    expect(finals(history)).toEqual({ a: 1 });
    expect(audit(history).opaque).toBe(true);
  });

  it("leave out what a fragment that never ended has written", async () => {
    const { history } = await record(
      "let a = 0, b = 0; async { a = 1; yield; b = 1; blockUntil(false); }",
      "--mode",
      "weak",
    );
    expect(finals(history)).toEqual({ a: 1 });
    expect(audit(history).opaque).toBe(true);
  });
});
