// Schedules that release 0.1.0 printed, in format v1, with the outcomes that it gave for them.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { node } from "../../dist/checker/node/surroundings.js";
import { replay } from "../../dist/checker/search/index.js";
import { parseSchedule } from "../../dist/checker/search/schedule.js";
import { lineOf, programOf } from "../support/explore.js";

const read = (name) => readFileSync(new URL(`released/${name}`, import.meta.url), "utf8");

test.each(Object.entries(JSON.parse(read("schedules.json"))))("%s replays as it did", async (name, outcomes) => {
  const programs = {};
  for (const outcome of outcomes) {
    const { mode } = parseSchedule(outcome.schedule);
    const { ending } = await replay((programs[mode] ??= programOf(read(name), mode)), outcome.schedule, node);
    expect(lineOf(ending), outcome.schedule).toBe(lineOf(outcome));
  }
});
