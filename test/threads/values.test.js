import { beforeAll, describe, expect, test } from "vitest";
import { ame, runSource } from "../support/cli.js";

const FREED = "freed-value";
const CASES = [
  ["elements are converted as typed arrays convert them", "conversions", true],
  ["arrays index, iterate and copy", "arrays", [[5, 2, 2, 20], 5, 2, 20, true, [6, 3, 3, 21], [5, 2, 2, 20]]],
  ["records keep their identity through references", "records", [false, 0.25, true, true, true]],
  [
    "mistakes are errors",
    "mistakes",
    [
      ...["Type", "Range", "Range", "Type", "Type", "Type"].map((it) => `${it}Error`),
      "not-shared",
      "not-shared",
      "heap-in-use",
    ],
  ],
  ["orElse and exceptions undo their own shared writes only", "nesting", [1, 0, 11]],
  ["a retry undoes shared writes, local writes and a loop's position", "retry", [[1, 2, 3], 301]],
  ["an unprotected write wakes fragments and unprotected code", "waking", 2],
  [
    "allocating and freeing roll back, and a freed record cannot be used",
    "freeing",
    [true, 1, 0, FREED, FREED, FREED, FREED],
  ],
  ["freed memory is cleared and used again, and a full heap is an error", "fullHeap", ["heap-full", 3]],
  ["a region holds shared and ordinary objects", "regions", [[4, 4], "region-taken"]],
  ["random nested transactions give what plain arrays give", "randomNesting", 0],
];

describe.each([
  ["strong", []],
  ["optimistic, at random", ["--mode", "optimistic", "--seed", "1"]],
  ["buffered, at random", ["--mode", "buffered", "--seed", "2"]],
])("shared values in %s", (_, flags) => {
  let results;
  beforeAll(async () => {
    const { stdout, stderr, status } = await ame("run", "test/threads/programs/values.ame", ...flags);
    expect(status, stderr).toBe(0);
    results = JSON.parse(stdout);
  }, 100_000);

  test.each(CASES)("%s", (_, name, expected) => expect(results[name]).toEqual(expected));
});

test("undoing a write to a record warns of nothing", async () => {
  const source = `import { struct } from "ame-lang/threads";
    const Link = struct({ key: "i32" });
    const link = new Link({ key: 1 });
    yield;
    atomic { link.key = 2; blockUntil(false); } orElse { console.log(link.key); }`;
  expect(await runSource(source)).toEqual({ status: 0, stdout: "1\n", stderr: "" });
});
