import { beforeAll, describe, expect, test } from "vitest";
import { runBundled } from "./support.js";

const CASES = [
  ["shared values and regions go by reference, and the rest is cloned", "arguments", [true, true, true, true, 1, 5]],
  ["a worker's function may be async, and its task can be awaited", "promises", [2, 3]],
  ["each worker has its own module variables", "moduleState", [1, 1]],
  ["a thread can use records whose struct it never declared", "foreignRecords", [1, 2, null, true]],
  [
    "errors keep their class, properties and .ame line, and what cannot be sent is named",
    "errors",
    [true, "E_RANGE", "a cause", true, "cannot-send", "cannot-send", "no-such-export"],
  ],
  ["a fork that is rolled back never starts", "rolledBackFork", 3],
  ["orElse waits for either location, and local writes roll back with it", "orElse", ["right 5", ["attempt"], 4]],
  ["a cancelled task ends after its finally block on the worker", "cancelling", [true, 1]],
  ["irrevocable fragments never run twice", "irrevocable", [600, 600]],
  ["a long fragment commits among short ones that conflict with it", "longFragment", "committed"],
  ["no fragment disturbs an unprotected region", "privatization", 0],
  ["a worker can change a region's state", "regionFromWorker", [3, 3]],
  [
    "a worker that exits fails its task, commits nothing and is replaced",
    "exit",
    ["worker-exited", true, [1, 0, 0], 1, 2],
  ],
  ["an unobserved failure fails the worker's tasks", "crash", "E_RANGE"],
  ["closing a pool stops an endless fragment", "closing", ["pool-closed", "pool-closed", 0]],
];

describe.each(["strong", "buffered"])("a pool in %s", (mode) => {
  let results;
  beforeAll(async () => {
    const { stdout, stderr, status } = await runBundled("test/threads/programs/pools.ame", ["--mode", mode]);
    expect([status, stderr]).toEqual([0, ""]);
    results = JSON.parse(stdout);
  }, 100_000);

  test.each(CASES)("%s", (_, name, expected) => expect(results[name]).toEqual(expected));
});

test("four workers conserve the total, show no torn state, and pass each message once", async () => {
  const { stdout, status } = await runBundled("bench/threads/stress.ame", [], ["200000", "4000"]);
  const expected = { transfers: 200_000, missing: 0, torn: 0, messages: 4000, lostOrRepeated: 0, disordered: 0 };
  expect(JSON.parse(stdout)).toMatchObject(expected);
  expect(status).toBe(0);
});
