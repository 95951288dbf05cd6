// Reports fit a screen.
import { expect, it } from "vitest";
import { renderExploration } from "../../checker/report/explore.js";
import { folderWith } from "../support/cli.js";
import { outcome, result, TIMELINE } from "./results.js";

const file = "p.ame";
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const linesOf = (text) => text.split("\n").length;

it("folds set-up and an included library's steps under the program's own lines", async () => {
  const folder = folderWith({
    "node_modules/tally/package.json": '{ "name": "tally", "type": "module", "main": "index.js" }',
    "node_modules/tally/index.js": `export class Tally {
      sum = 0;
      add(n) { for (let i = 0; i < n; i++) this.sum++; }
    }`,
    "main.ame": `import { Tally } from "tally";
      const tally = new Tally();
      for (let i = 0; i < 9; i++) tally.add(500), tally.last = i;
      async { tally.add(40); }
      async { if (tally.sum > 4500) throw new Error("too many"); }`,
  });
  const found = JSON.parse((await folder.ame("explore", "main.ame", "--include", "tally", "--json")).stdout);
  const report = renderExploration(found, { file });
  expect(report).toMatch(
    /1\. error[^]*steps of set-up[^]*4: async { tally.add\(40\); }\n.*… \d+ steps in tally[^]*throw Error: too many/,
  );
  expect(report).not.toContain("this.sum");
  expect(linesOf(report)).toBeLessThan(35);
  expect(renderExploration(found, { file, unfold: true })).toContain("write this.sum = 4540");
});

it("gives the failure and the end of its run, however much else was found", () => {
  const events = many(500, (value) => ({
    task: 1 + (value % 2),
    kind: "write",
    location: "x",
    value,
    site: `p.ame:${1 + (value % 3)}:1`,
  }));
  const error = many(40, (line) => `Error ${line}`).join("\n");
  const failed = outcome({}, { end: "error", error, output: many(900, String), timeline: { ...TIMELINE, events } });
  const access = { kind: "write", protected: false, site: "p.ame:2:9" };
  const conflicts = many(30, (index) => ({ location: `y${index}`, accesses: [access, access] }));
  const found = result("strong", [...many(300, (x) => outcome({ x })), failed], {
    violations: conflicts,
    races: conflicts,
    complete: false,
    omissions: many(30, (index) => ({ kind: "unsupported", message: `Omission ${index}.` })),
  });
  const report = renderExploration(found, { file });
  expect(linesOf(report)).toBeLessThanOrEqual(60);
  expect(report).toMatch(
    /1\. error[^]*write x = 499\n.*throw Error 0[^]*300 more outcomes[^]*30 violations[^]*30 races[^]*INCOMPLETE/,
  );
  expect(renderExploration(found, { file, unfold: true })).toMatch(
    /Error 39[^]*x = 250\n[^]*x=299[^]*y29[^]*Omission 29/,
  );
});

it("puts first the error that takes the fewest steps, or else a livelock", () => {
  const failing = (error, length) =>
    outcome({}, { end: "error", error, timeline: { ...TIMELINE, events: TIMELINE.events.slice(0, length) } });
  expect(renderExploration(result("strong", [failing("long", 5), failing("short", 2)]), { file })).toMatch(
    /short[^]*long/,
  );
  const convergence = { may: true, should: false, livelock: { schedule: "v1.round", timeline: TIMELINE } };
  expect(renderExploration(result("strong", [outcome({})], { convergence }), { file })).toMatch(/Livelock[^]*1\. done/);
});

it("shows one round of a loop that goes on and on", () => {
  const events = many(600, (index) => ({ task: 1, kind: "read", location: "xy"[index % 2], value: "1" }));
  const convergence = {
    may: false,
    should: false,
    livelock: { schedule: "v1.round", timeline: { ...TIMELINE, events } },
  };
  const report = renderExploration(result("strong", [], { convergence }), { file });
  expect(report).toMatch(/task 1\n +read x → 1\n +read y → 1\n +… 598 steps that repeat the same\n/);
});
