// Plain JavaScript and TypeScript entries, mocks, and functions.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as wait } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { explore, verify } from "../../dist/checker/node/api.js";
import { choose, later } from "../../dist/runtime/model/index.js";
import { folderWith } from "../support/cli.js";

const printed = ({ outcomes }) => outcomes.map(({ end, output }) => `${end} ${output.join(" ")}`.trim());

describe("a file", () => {
  test("in TypeScript has its lines in the report, and its schedule holds for its text and its mocks", async () => {
    const main = `import { load } from "./store.js";
const version: number = await load();
if (import.meta.main && version === 2) throw new Error("stale");
`;
    const folder = folderWith({
      "main.mts": main,
      "store.js": 'export const load = () => fetch("no address");',
      "fake.mjs": 'import { choose, later } from "ame-lang/model";\nexport const load = () => later(choose([1, 2]));',
    });
    const mock = ["--mock", "./store.js=fake.mjs"];
    const { stdout, status } = await folder.ame("explore", "main.mts", "--json", ...mock);
    const { complete, outcomes, sources } = JSON.parse(stdout);
    expect({ status, complete, text: sources["main.mts"] }).toEqual({ status: 1, complete: true, text: main });
    expect(outcomes[0].errorSite).toMatch(/^main.mts:3:/);
    expect(outcomes[0].timeline.tasks.at(-1).forkSite).toMatch(/^fake.mjs:2:/);

    const replay = () => folder.ame("run", "main.mts", ...mock, "--schedule", outcomes[0].schedule);
    expect(await replay()).toMatchObject({ status: 1, stderr: expect.stringContaining("Error: stale") });
    folder.write("main.mts", `${main}// More.\n`);
    expect(await replay()).toMatchObject({ status: 2, stderr: expect.stringContaining("has changed") });
  });

  test("in CommonJS is the main module, has its ticks first, and keeps its dealings with the process to one run", async () => {
    const folder = folderWith({
      "main.cjs": `const { choose } = require("ame-lang/model");
        const store = new (require("node:async_hooks").AsyncLocalStorage)();
        Promise.resolve().then(() => console.log(require("./other.cjs")));
        process.nextTick(() => console.log(require.main === module));
        const end = choose(["handled", "code", "exit", "unhandled"]);
        if (end === "handled") process.on("unhandledRejection", () => console.log("handled"));
        store.run(end, () => setTimeout(() => {
          if (store.getStore() === "code") process.exitCode = 5;
          else if (end === "exit") process.exit(0);
          else Promise.reject(new Error("lost"));
        }));`,
      "other.cjs": "module.exports = require.main === module;",
    });
    const result = await explore(folder.file("main.cjs"));
    expect(result.omissions).toEqual([]);
    expect(result.outcomes.map(({ output, error }) => [...output, error].join(" ").trim()).sort()).toEqual([
      "true false",
      "true false Error: lost",
      "true false handled",
      "true false process.exitCode = 5",
    ]);
  });

  test("is not searched completely if it reaches the outside, however it does", async () => {
    const folder = folderWith({
      "main.mjs": `import fs from "node:fs";
fs.existsSync("nothing");
await fs.promises.stat(".");
(await import("node:crypto")).randomBytes(1);
crypto.randomUUID();
process.getBuiltinModule("fs").statSync(".");
await new Promise(() => {});`,
    });
    const { omissions, outcomes } = await explore(folder.file("main.mjs"));
    expect(omissions.map(({ message, site }) => `${message.split(" ")[0]} ${site.split(":").at(-2)}`)).toEqual([
      "existsSync 2",
      "stat 3",
      "randomBytes 4",
      "randomUUID 5",
      "statSync 6",
    ]);
    expect(outcomes).toMatchObject([{ end: "blocked", blocked: [{ task: "main" }] }]);
  });

  const MODEL = 'import { invariant, later } from "ame-lang/model";';
  const RACE = "setTimeout(() => {}, 2); setTimeout(() => {}, 1);";
  test.each([
    ["await new Promise((done) => process.stdout.write(new Uint8Array([97, 10]), done));", ["done a"]],
    ['process.on("uncaughtException", (e) => console.log(e)); setTimeout(() => { throw 2; }); throw 1;', ["done 1 2"]],
    ['import("./other.mjs"); setTimeout(() => console.log("timer"));', ["done other timer", "done timer other"]],
    [
      'import { A as B } from "./other.mjs"; class A { static it = A; } console.log(A.name, B.name);',
      ["done other A A"],
    ],
    [
      `console.log(globalThis.seen, process.env.SEEN); globalThis.seen = process.env.SEEN = 1; console.count(); ${RACE}`,
      ["done undefined undefined default: 1"],
    ],
    ['import { isMainThread } from "node:worker_threads"; console.log(isMainThread);', ["done true"]],
    ['await import("not-installed").catch(() => console.log("none"));', ["done none"]],
    ['console.log(await new Response("text").text());', ["done text"]],
    [
      `${MODEL} let n = 0; invariant("even", () => n % 2 === 0); for (const _ of "ab") queueMicrotask(() => n++);`,
      ["error"],
    ],
  ])("runs as in Node: %s", async (source, expected) => {
    const folder = folderWith({ "main.mjs": source, "other.mjs": 'export class A {} console.log("other");' });
    const result = await explore(folder.file("main.mjs"));
    expect([result.omissions, printed(result)]).toEqual([[], expected]);
  });

  test("repeats itself although a task is the first to use a store", async () => {
    const source = `import { AsyncLocalStorage } from "node:async_hooks"; const store = new AsyncLocalStorage();
      for (const n of [1, 2]) async { store.run(n, () => console.log(store.getStore())); }`;
    const result = await explore(folderWith({ "main.ame": source }).file("main.ame"));
    expect([result.omissions, printed(result)]).toEqual([[], ["done 1 2", "done 2 1"]]);
  });

  test("of CommonJS is not strict", async () => {
    const folder = folderWith({ "main.cjs": "undeclared = 1; Object.freeze({}).n = 1;" });
    expect(printed(await explore(folder.file("main.cjs")))).toEqual(["done"]);
  });

  test.each([
    ["main.mjs", 'import fs from "node:fs"; await new Promise((done) => fs.stat(".", done));'],
    ["main.mjs", "for await (const _ of process.stdin);"],
    ["main.mjs", 'const name = "./other.cjs"; await import(name);'],
    ["main.mjs", 'import.meta.resolve("./other.js");'],
    ["main.ame", 'async { /(x)/.test("x"); } async { /(y)/.test("y"); yield; console.log(RegExp.$1); }'],
    [
      "main.ame",
      `import { Writable } from "node:stream"; import { pipeline } from "node:stream/promises";
      await pipeline(["a"], new Writable({ write: (_, __, done) => void setImmediate(done) }));`,
    ],
  ])("is incomplete, and no failure: %s %s", async (name, source) => {
    const { complete, outcomes } = await explore(folderWith({ [name]: source, "other.cjs": "" }).file(name));
    expect([complete, outcomes.filter(({ end }) => end !== "done")]).toEqual([false, []]);
  });

  test("that uses the model and a store runs under plain Node", () => {
    const model = new URL("../../dist/runtime/model/index.js", import.meta.url);
    const source = `import { AsyncLocalStorage } from "node:async_hooks"; import { later } from "${model}";
      console.log(await new AsyncLocalStorage().run(1, () => later(2)));`;
    expect(execFileSync(process.execPath, ["--input-type=module", "-e", source], { encoding: "utf8" })).toBe("2\n");
  });

  test("a mock that nothing imports, or that is not there, is refused", async () => {
    const folder = folderWith({ "main.mjs": "", "fake.mjs": "" });
    const mocked = (file) => explore(folder.file("main.mjs"), { mock: { fs: folder.file(file) } });
    await expect(mocked("fake.mjs")).rejects.toThrow('Nothing imports "fs"');
    await expect(mocked("missing.mjs")).rejects.toThrow("missing.mjs");
  });
});

describe("a function", () => {
  async function lostUpdate() {
    let count = 0;
    const add = async () => {
      const before = await later().then(() => count);
      await wait(60_000);
      count = before + 1;
    };
    await Promise.all([add(), add()]);
    if (count !== 2) throw new Error("lost update");
  }

  test("is run afresh for each schedule, and one schedule can be run again", async () => {
    const { message, result } = await verify(lostUpdate).catch((error) => error);
    expect(message).toMatch(/lost update[^]*schedule: "v2\./);
    expect(result).toMatchObject({ complete: true, outcomes: [{ end: "error" }, { end: "done" }] });
    expect(result.outcomes[0].errorSite).toContain("plain.test.js");
    const again = await explore(lostUpdate, { schedule: result.outcomes[0].schedule });
    expect(again.outcomes).toMatchObject([{ error: "Error: lost update" }]);
  });

  test("has its output, rejections, hangs and I/O seen", async () => {
    const result = await explore(async () => {
      const what = choose(["print", "reject", "hang"]);
      if (what === "print") console.log(new Date().getUTCFullYear());
      if (what === "reject") Promise.reject(new Error("lost"));
      if (what === "hang") await new Promise(() => {});
    });
    expect([result.complete, ...printed(result)]).toEqual([true, "error", "blocked", "done 2000"]);
    await expect(verify(() => readFileSync(new URL(import.meta.url)))).rejects.toThrow(/INCOMPLETE[^]*readFileSync/);
  });

  test("leaves the rest of the thread its real timers and clock, and takes turns with other searches", async () => {
    const before = [setTimeout, Date, Date.now, Math.random, console.log, process.listeners("uncaughtException")];
    const years = [];
    const look = () => years.length < 5 && (years.push(new Date().getFullYear()), setImmediate(look));
    setImmediate(look);
    const results = await Promise.all([explore(lostUpdate), explore(lostUpdate)]);
    expect(results.map(printed)).toEqual(Array(2).fill(["error", "done"]));
    expect(years).toEqual(Array(5).fill(new Date().getFullYear()));
    expect([setTimeout, Date, Date.now, Math.random, console.log, process.listeners("uncaughtException")]).toEqual(
      before,
    );
  });

  test("is not searched completely if it has kept a real timer", async () => {
    const real = setImmediate;
    const { omissions } = await explore(() => new Promise((done) => real(done)));
    expect(omissions[0].message).toContain("real work (Immediate)");
  });

  test("has an early race found although an interval makes its search endless", async () => {
    async function body() {
      const interval = setInterval(() => {}, 1000);
      const first = await Promise.race([later(1), later(2)]);
      await later();
      clearInterval(interval);
      if (first === 2) throw new Error("overtaken");
    }
    expect((await explore(body, { failFast: true })).outcomes[0].error).toBe("Error: overtaken");
  });

  test("that is stuck in a loop ends the process with a message", () => {
    const source = `import { endIfStuck } from "${new URL("../../dist/checker/node/watchdog.js", import.meta.url)}";
      endIfStuck(0.01, "quick")(); endIfStuck(0.1, "spin"); for (;;) await null;`;
    const { stderr, status } = spawnSync(process.execPath, ["--input-type=module", "-e", source], { encoding: "utf8" });
    expect([status === 0, stderr]).toEqual([false, expect.stringMatching(/^ame: spin is stuck in a loop/)]);
  });

  test("takes no option that is for a file", async () => {
    await expect(explore(() => {}, { mode: "weak" })).rejects.toThrow("is for a file");
    await expect(explore(function* () {})).rejects.toThrow("generator");
    await expect(explore(5)).rejects.toThrow("a path, a URL or a function");
  });
});
