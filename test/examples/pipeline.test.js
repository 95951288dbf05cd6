import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ame, folderWith, ROOT } from "../support/cli.js";

test("the pipeline's demonstration retries and times out", async () => {
  const stdout = `home: 400 bytes (attempt 1)
search: 600 bytes (attempt 2)
archive: TimeoutError: The time of 500 ms ran out. (attempt 2)
about: 500 bytes (attempt 1)
news: 400 bytes (attempt 1)
contact: 700 bytes (attempt 1)
`;
  expect(await ame("run", "examples/pipeline/main.ame")).toEqual({ status: 0, stdout, stderr: "" });
});

const PROGRAM = `
  import { setTimeout as delay } from "node:timers/promises";
  import { sleep } from "ame-lang/std";
  import { runJobs } from "./pipeline.ame";
  import { RateLimit } from "./rate-limit.ame";

  const settings = (limit) => ({ workers: 3, limit, timeout: 60000, attempts: 3, backoff: 1 });
  let running = 0, most = 0, started = 0;
  async function handler(job, signal) {
    started++;
    most = Math.max(most, ++running);
    try { unprotected { await delay(job.ms, null, { signal }); } } finally { running--; }
    if (job.id === 7) throw new Error("always");
    return job.id;
  }
  function* jobs(count, ms) { for (let id = 0; id < count; id++) yield { id, ms }; }

  const results = runJobs(jobs(10, 2), handler, settings(new RateLimit(4, 5)));
  console.log(results.map((it) => it.value ?? it.error.message + it.attempts).join(), most <= 3, started);

  // Two turns an hour, an endless source, and calls that hang: cancelling has to stop all of it.
  for (const ms of [1, 3600000]) {
    started = 0;
    const task = async runJobs(jobs(Infinity, ms), handler, settings(new RateLimit(2, 3600000)));
    yield;
    blockUntil(started >= 2);
    sleep(30);
    task.cancel();
    yield;
    blockUntil(task.done && running === 0);
    console.log(started);
  }`;

test.each([[[]], [["--mode", "buffered", "--seed", "1"]]])("the pipeline keeps its limits %j", async (flags) => {
  const folder = folderWith();
  cpSync(join(ROOT, "examples/pipeline"), folder.path, { recursive: true });
  folder.write("main.ame", PROGRAM);
  const { status, stdout, stderr } = await folder.ame("run", "main.ame", ...flags);
  expect([status, stdout], stderr).toEqual([0, "0,1,2,3,4,5,6,always3,8,9 true 12\n2\n2\n"]);
});

test("the pipeline is clean under ame check", async () => {
  const { status, stdout, stderr } = await ame("check", "examples/pipeline");
  expect([status, stdout + stderr]).toEqual([0, "3 files: 0 errors, 0 warnings, separated\n"]);
});
