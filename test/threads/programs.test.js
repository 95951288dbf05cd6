// Whole programs with pools: how they end, and the tools around them.
import { rollup } from "rollup";
import { describe, expect, test } from "vitest";
import ameRollup from "../../dist/integrations/rollup.js";
import { BROWSER, openPage } from "../support/browser.js";
import { ame, folderWith } from "../support/cli.js";

const start = (threads) => `import { pool, sharedArray } from "ame-lang/threads";
const cells = sharedArray(Int32Array, 2);
const workers = pool(new URL("./work.ame", import.meta.url), { threads: ${threads} });
`;

const WORK = `let calls = 0;
export function stuck(cells) {
  blockUntil(cells[0] > 0);
}
export function fail() {
  throw new Error("on a worker");
}
export function count(cells, player, players, limit) {
  for (let turn = player; turn < limit; turn += players) {
    blockUntil(cells[0] === turn);
    console.log(cells[0]++);
    yield;
  }
}
export function add(cells, times) {
  for (let done = 0; done < times; done++) {
    cells[1] = ++cells[0];
    yield;
  }
  return ++calls;
}
export function addUnprotected(cells) {
  unprotected {
    cells[0]++;
  }
}`;

const program = (threads, body) => folderWith({ "main.ame": start(threads) + body, "work.ame": WORK });

test("a bundle ends when its threads have nothing to do, and says why", async () => {
  const folder = program(
    2,
    `const [what] = process.argv.slice(2);
    if (what === "stuck") (async workers.stuck(cells)).join();
    if (what === "unref") (async workers.stuck(cells)).unref();
    if (what === "fail") async workers.fail();
    if (what === "count") for (const player of [0, 1]) async workers.count(cells, player, 2, 200);`,
  );
  await folder.ame("bundle", "main.ame", "--outfile", "out/main.cjs", "--minify");
  const run = (what) => folder.node("out/main.cjs", what);

  const quiet = { status: 0, stdout: "", stderr: "" };
  expect(await run("idle")).toEqual(quiet);
  expect(await run("unref")).toEqual(quiet);
  const onDeno = await folder.node("--import", "data:text/javascript,globalThis.Deno={}", "out/main.cjs");
  expect(onDeno).toMatchObject({ status: 1, stderr: expect.stringContaining("threads-unsupported") });
  // The lines come from two threads, in the order of their commits.
  expect(await run("count")).toEqual({ ...quiet, stdout: Array.from({ length: 200 }, (_, n) => `${n}\n`).join("") });
  expect(await run("fail")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`${folder.file("work.ame")}:6:9`),
  });
  const { status, stderr } = await run("stuck");
  expect(status).toBe(3);
  expect(stderr).toMatch(
    /on worker 1, which runs work\.ame, 1 task is blocked for ever\.\n.*main\.ame:5:\d+\n.* work\.ame:3:3/,
  );
});

test("a worker's module that is missing or wrong is reported at its place", async () => {
  const folder = folderWith({ "main.ame": `${start(1)}(async workers.any()).join();` });
  const bundle = () => folder.ame("bundle", "main.ame", "--outfile", "main.mjs");
  expect(await bundle()).toMatchObject({ status: 1, stderr: expect.stringMatching(/main\.ame:3:22: .*work\.ame/) });
  folder.write("work.ame", "export const any = ;");
  for (const result of [await bundle(), await folder.ame("run", "main.ame")]) {
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining("work.ame:1:20: error") });
  }
});

test("a history recorded on three threads is opaque, and would not be with one read changed", async () => {
  const folder = program(
    2,
    `const tasks = [async workers.add(cells, 300), async workers.add(cells, 300)];
    yield;
    blockUntil(cells[0] === 600);
    console.log(cells[1]);`,
  );
  expect(await folder.ame("run", "main.ame", "--history", "history.json")).toMatchObject({
    status: 0,
    stdout: "600\n",
  });
  const audit = async () => JSON.parse((await folder.ame("audit", "history.json", "--json")).stdout);
  expect(await audit()).toMatchObject({ strictlySerializable: true, opaque: true, tms: true });

  const history = JSON.parse(folder.read("history.json"));
  const threads = history.events.filter(({ op }) => op === "write").map(({ tx }) => tx.split(".")[0]);
  expect(threads).toEqual(expect.arrayContaining(["thread0", "thread1", "thread2"]));
  history.events.find(({ op, value }) => op === "read" && value === 300).value = 601;
  folder.write("history.json", JSON.stringify(history));
  expect((await audit()).opaque).toBe(false);
});

test("the explorer finds a race between workers, and replays it", async () => {
  const folder = program(
    2,
    `const tasks = [async workers.add(cells, 1), async workers.addUnprotected(cells), async workers.add(cells, 0)];
    yield;
    const [first, , second] = tasks.map((task) => task.value);
    console.log(cells[0], first + second);`,
  );
  const { complete, outcomes, violations } = JSON.parse((await folder.ame("explore", "main.ame", "--json")).stdout);
  expect(complete).toBe(true);
  // The second number is 3 when one worker gets both calls of add.
  expect(outcomes.map(({ output }) => output[0]).sort()).toEqual(["1 2", "1 3", "2 2", "2 3"]);
  expect(violations).toHaveLength(1);
  const { schedule } = outcomes.find(({ output }) => output[0] === "1 3");
  expect((await folder.ame("run", "main.ame", "--schedule", schedule)).stdout).toBe("1 3\n");
});

test("the explorer waits for a worker's top level", async () => {
  const folder = folderWith({
    "main.ame": `${start(2)}console.log(workers.get().join());`,
    "work.ame": "const value = await Promise.resolve(42); export const get = () => value;",
  });
  const { outcomes } = JSON.parse((await folder.ame("explore", "main.ame", "--json")).stdout);
  expect(outcomes).toMatchObject([{ end: "done", output: ["42"] }]);
});

test("a program that uses neither has no regions and no threads in its bundle", async () => {
  const folder = folderWith({ "main.ame": 'import { sleep } from "ame-lang/std"; sleep(1); console.log("awake");' });
  await folder.ame("bundle", "main.ame", "--outfile", "main.mjs");
  expect(folder.read("main.mjs")).toContain("awake");
  expect(folder.read("main.mjs")).not.toMatch(/region-taken|heap-full/);
});

test("the threaded bank keeps its total", async () => {
  const expected = { status: 0, stdout: "40000 transfers, total 100000\n", stderr: "" };
  expect(await ame("run", "examples/threads/bank.ame")).toEqual(expected);
});

describe.skipIf(!BROWSER)("in a cross-origin-isolated page", () => {
  const BUNDLERS = {
    ame: (folder) => folder.ame("bundle", "main.ame", "-o", "main.js", "--platform", "browser", "--format", "iife"),
    // It does not say what the platform is.
    async rollup(folder) {
      const build = await rollup({ input: folder.file("main.ame"), logLevel: "silent", plugins: [ameRollup()] });
      await build.write({ file: folder.file("main.js"), format: "iife" });
    },
  };

  test.each(Object.entries(BUNDLERS))(
    "Web Workers from %s share memory with the page, and wake it",
    async (_, bundle) => {
      const folder = program(
        2,
        `for (const _ of [0, 1]) async workers.add(cells, 20_000);
      const failing = async workers.fail();
      const failure = await failing.then(null, (error) => error.message);
      blockUntil(cells[0] === 40_000);
      const total = cells[1];
      unprotected {
        document.title = \`\${total} \${failure}\`;
      }`,
      );
      folder.write("index.html", '<!doctype html><script src="main.js"></script>');
      await bundle(folder);
      const { page, errors } = await openPage(folder.path);
      await expect.poll(() => page.title(), { timeout: 60_000 }).toBe("40000 on a worker");
      expect(errors).toEqual([]);
    },
  );
});
