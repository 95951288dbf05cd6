// What the timelines of real runs say.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { exploreSource, lineOf } from "../support/explore.js";

const example = (name) => readFileSync(`examples/${name}.ame`, "utf8");

async function eventsOf(name, mode, line) {
  const { outcomes } = await exploreSource(example(name), { mode });
  return outcomes.find((outcome) => lineOf(outcome).includes(line)).timeline.events;
}

const reasons = (events) => events.filter(({ kind }) => kind === "rollback").map(({ detail }) => detail);

it("shows the zombie with no other attempt before it, and marks only its steps", async () => {
  const events = await eventsOf("anomalies/zombie", "optimistic", "r=42");
  expect(reasons(events)).toEqual([expect.stringMatching(/^task 2 (committed a|has an uncommitted) write to [uv]/)]);
  const marked = events.filter(({ zombie }) => zombie);
  expect(marked.at(-1)).toMatchObject({ kind: "write", location: "x", value: "42" });
  expect(marked.every(({ task }) => task === 1)).toBe(true);
});

it("says who took whom down", async () => {
  expect(reasons(await eventsOf("anomalies/zombie-passes-guard", "optimistic", "z=true"))).toEqual([
    expect.stringMatching(/^it used task \d's write to x, which is undone$/),
    expect.stringMatching(/^task \d has an uncommitted write to x$/),
    "it blocked",
  ]);
});

it("does not take a fragment that blocks for a zombie", async () => {
  const events = await eventsOf("anomalies/speculative-lost-update", "optimistic", "x=0");
  expect(reasons(events)).toEqual(["it blocked on a value that has changed since"]);
  expect(events.filter(({ zombie }) => zombie)).toEqual([]);
});

it("tells a buffered write from its write-back, and from a write in place", async () => {
  const events = await eventsOf("anomalies/privatization", "buffered", "x=42");
  const writes = events.filter(({ task, kind, location }) => task !== 0 && kind !== "read" && location === "x");
  expect(writes.map(({ kind, value, buffered }) => [kind, value, buffered])).toEqual([
    ["write", "42", true],
    ["write", "1", undefined],
    ["write-back", "42", undefined],
  ]);
});
