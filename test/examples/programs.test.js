import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ame, ROOT } from "../support/cli.js";
import { exploreSource } from "../support/explore.js";

async function explore(file, mode = "strong") {
  const { complete, outcomes } = await exploreSource(readFileSync(join(ROOT, "examples", file), "utf8"), { mode });
  expect(complete).toBe(true);
  return outcomes;
}

describe.each([
  ["bank.ame", ["alice 50, bob 20, carol 30", "the auditor counted 100"]],
  ["bounded-queue.ame", ["one", "two", "three"]],
  ["philosophers.ame", ["all 3 philosophers have eaten"]],
])("%s", (file, output) => {
  it("runs", async () => {
    expect(await ame("run", `examples/${file}`)).toEqual({ status: 0, stdout: `${output.join("\n")}\n`, stderr: "" });
  });

  // In the queue, this also has a task block in a call beneath `orElse` after it was switched out there.
  it("has one outcome however its fragments overlap", async () => {
    expect(await explore(file, "buffered")).toMatchObject([{ end: "done", output }]);
  });
});

describe("the mistakes", () => {
  it("deadlock.ame can block for ever", async () => {
    expect((await explore("mistakes/deadlock.ame")).map(({ end }) => end).sort()).toEqual(["blocked", "done"]);
  });

  it.each(["stale-after-yield.ame", "unprotected-race.ame"])("%s can lose an update", async (file) => {
    expect((await explore(`mistakes/${file}`)).map(({ exports }) => exports.x).sort()).toEqual([1, 2]);
  });
});
