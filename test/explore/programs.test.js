// What the search finds in programs that use more than variables.
import { describe, expect, test } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";

const STD = 'import { Channel, Semaphore, sleep, timer } from "ame-lang/std";\n';

async function complete(source, options) {
  const result = await exploreSource(source, options);
  expect(result.omissions).toEqual([]);
  return outcomesOf(result);
}

describe("states that differ only in one place are told apart", () => {
  // Two tasks write in either order, and only the last task, which waits for both, looks.
  test.each([
    ["a closure", "const o = (() => { let v; return { set(n) { v = n; }, get: () => v }; })();", "o.set(N)", "o.get()"],
    [
      "a private field",
      "const o = new (class { #v; set(n) { this.#v = n; } get() { return this.#v; } })();",
      "o.set(N)",
      "o.get()",
    ],
    [
      "a static field",
      "class C { static #v; static set(n) { C.#v = n; } static get() { return C.#v; } }",
      "C.set(N)",
      "C.get()",
    ],
    ["the order of keys", "const o = {};", "o.kN = 0", "+Object.keys(o)[0][1]"],
    ["the order of a Set", "const o = new Set();", "o.add(N)", "[...o][0]"],
    ["a Map", "const o = new Map();", "o.set(0, N)", "o.get(0)"],
    ["a WeakMap", "const o = new WeakMap(), k = {};", "o.set(k, N)", "o.get(k)"],
    ["what a WeakMap began with", "const k = {}, o = new WeakMap([[k, {}]]);", "o.get(k).v = N", "o.get(k).v"],
    ["a typed array", "const o = new Int32Array(2);", "o[1] = N", "o[1]"],
    ["a Date", "const o = new Date(0);", "o.setTime(N)", "o.getTime()"],
    ["a named property of an array", "const o = [];", "o.v = N", "o.v"],
    ["a property of a function", "function o() {}", "o.v = N", "o.v"],
    ["a prototype", "class C {} const o = new C();", "C.prototype.v = N", "o.v"],
    ["a global", "", "globalThis.explored = (globalThis.explored ?? N)", "globalThis.explored"],
    [
      "a generator",
      "const o = (function* () { const v = yield; yield; yield; yield v; })(); o.next();",
      "o.next(N)",
      "o.next().value",
    ],
    ["a bound function", "let o; const id = (n) => n;", "o = id.bind(null, N)", "o()"],
    ["a promise", "let settle; const o = new Promise((resolve) => (settle = resolve));", "settle(N)", "await o"],
    ["which of two promises", "let o; const all = [0, 1, 2].map(async (n) => n);", "o = all[N]", "await o"],
    [
      "what a subscriber will see",
      "let settle, o; const p = new Promise((resolve) => (settle = resolve));",
      "p.then(() => (o = N))",
      "(settle(), await p, await p, o)",
    ],
    [
      "where an iterator is",
      "const o = new Set([3, 1, 2]).values(); let first = true;",
      "for (let i = 0; first && i < N; i++) o.next(); first = false",
      "o.next().value",
    ],
    [
      "a rejection",
      "let settle; const o = new Promise((_, reject) => (settle = reject)), caught = o.catch((n) => n);",
      "settle(N)",
      "await caught",
    ],
    [
      "which promise won a race",
      "const settle = [], all = [1, 2].map((n) => new Promise((resolve) => (settle[n] = resolve))), o = Promise.race(all);",
      "settle[N](N)",
      "await o",
    ],
    ["a channel", "const o = new Channel();", "o.put(N)", "o.take()"],
  ])("%s", async (_, setUp, write, read) => {
    const tasks = [1, 2].map((n) => `async { ${write.replace(/N(?![a-z])/g, n)}; writes++; }`).join("\n");
    const source = `${STD}export let seen; let writes = 0; ${setUp}\n${tasks}\nyield; blockUntil(writes === 2); seen = ${read};`;
    expect(await complete(source)).toEqual(["done seen=1", "done seen=2"]);
  });
});

test("what a blocked fragment leaves in a constant is not taken for nondeterminism", async () => {
  const source = `export let x = 1; let open = false; async { yield; open = true; } async { x += 1; } async { x *= 2; }
    yield; const seen = x; blockUntil(open); (() => seen)();`;
  expect(await complete(source)).toEqual(["done x=3", "done x=4"]);
});

test.each([
  ["a module", (text) => text],
  ["a function", (text) => `function f() { ${text} } f();`],
])("a task can run before the declaration of a constant of %s", async (_, within) => {
  const source = `export let seen; ${within('async { try { seen = late; } catch { seen = "early"; } } yield; const late = 1;')}`;
  expect(await complete(source)).toEqual(['done seen="early"', "done seen=1"]);
});

describe("ends", () => {
  test("a failure that nobody observes is an error, with what was printed before it", async () => {
    const source = `export let x = 0; async { x = 1; } async { console.log("x is", x); if (x) throw new RangeError("late"); }`;
    expect(await complete(source)).toEqual(['done x=1 "x is 0"', 'error x=1 "x is 1" RangeError: late']);
  });

  test("a failure that is observed, a cancellation and an unref'd task are no failures", async () => {
    const source = `export let caught;
      const failing = async { throw 1; }, waiting = async { blockUntil(false); };
      (async { blockUntil(false); }).unref();
      try { failing.join(); } catch (error) { caught = error; }
      waiting.cancel();`;
    expect(await complete(source)).toEqual(["done caught=1"]);
  });

  test("a failure ends the program although other tasks stay busy", async () => {
    expect(await complete(`async { for (;;) yield; } async { throw new Error("no"); }`)).toEqual(["error Error: no"]);
  });

  test("process.exit stops the other tasks wherever they are", async () => {
    const source = `export let x = 0; async { process.exit(0); } async { x = 1; yield; x = 2; }`;
    expect(await complete(source)).toEqual(["done x=0", "done x=1", "done x=2"]);
  });

  test("a cancelled task is taken out of an await that never ends", async () => {
    const source = `export let left = false, waits = false;
      const task = async { waits = true; try { unprotected { await new Promise(() => {}); } } finally { left = true; } };
      yield; blockUntil(waits); task.cancel();`;
    expect(await complete(source)).toEqual(["done left=true waits=true"]);
  });

  test("a blocked outcome says who waits where for what", async () => {
    const { outcomes } = await exploreSource(`const door = { open: false };\nasync { blockUntil(door.open); }`);
    expect(outcomes[0].blocked).toEqual([
      { task: "task 1", forkSite: "main.ame:2:1", site: "main.ame:2:9", reads: ["door.open"] },
    ]);
  });
});

describe("convergence", () => {
  const convergence = async (source, mode) => (await exploreSource(source, { mode })).convergence;

  test.each([
    "while (!flag) yield;",
    "unprotected { while (!flag); }",
    "while (!flag) sleep(10);",
    "while (!flag) await null;",
    "while (!flag) (async { return [flag]; }).join();",
    "await (async () => { while (!flag) await 0; })();",
    "while (!flag) await new Promise((resolve) => setTimeout(resolve, 5));",
    "async function look() { yield; return flag; } await Promise.all([(async () => { while (!(await look())); })()]);",
    "await Promise.all([(async () => { while (!flag) await new Promise((resolve) => setTimeout(resolve, 5)); })()]);",
    "for (const _ of new Map([[1, 2]])) while (!flag) yield;",
    "async function look() { return flag; } while (!(await look()));",
  ])("%s is a cycle, and the program can always still finish", async (loop) => {
    const source = `${STD}let flag = false; async { ${loop} } async { yield; flag = true; }`;
    const result = await exploreSource(source, { maxSteps: 200, maxRuns: 200 });
    expect(result.omissions).toEqual([]);
    expect(result.convergence).toMatchObject({ may: true, should: true });
  });

  test("polling for something that can be missed is a livelock", async () => {
    const source = `let flag = false; async { while (!flag) yield; } async { flag = true; yield; flag = false; }`;
    expect(await convergence(source)).toMatchObject({
      may: true,
      should: false,
      livelock: { schedule: expect.any(String) },
    });
  });

  test("a loop that changes something does not hide the tasks that commute with it", async () => {
    const source = `export let x = 0; let spin = 0; async { while (x === 0) { spin = 1 - spin; yield; } } async { yield; x = 1; }`;
    expect(await complete(source)).toEqual(["done x=1"]);
  });

  test("it depends on the mode", async () => {
    const source = `let open = false; async { blockUntil(open); } async { open = true; }`;
    expect(await convergence(source, "weak-rollback")).toMatchObject({ may: true, should: true });
    expect(await convergence(source, "weak")).toMatchObject({ may: true, should: false });
    expect(await convergence("blockUntil(false);")).toMatchObject({ may: false, should: false });
  });

  test("a zombie's endless loop is no livelock", async () => {
    const source = `export let a = 0, b = 0; async { const first = a, second = b; while (first !== second); } async { a++; b++; }`;
    expect(await complete(source, { mode: "optimistic" })).toEqual(["done a=1 b=1"]);
    expect(await convergence(source, "optimistic")).toMatchObject({ may: true, should: true });
  });
});

describe("time and chance", () => {
  test("an hour's sleep takes no time, and a timeout can come first or not", async () => {
    const source = `${STD}export let got; const channel = new Channel(), limit = timer(1000);
      async { sleep(3_600_000); channel.put("late"); }
      yield;
      atomic { got = channel.take(); } orElse { blockUntil(limit.expired); got = "timeout"; }`;
    expect(await complete(source)).toEqual(['done got="late"', 'done got="timeout"']);
  });

  test("a timer does not overtake an earlier, shorter one", async () => {
    const source = `${STD}export let first; const short = timer(10), long = timer(20); yield; blockUntil(long.expired); first = short.expired;`;
    expect(await complete(source)).toEqual(["done first=true"]);
  });

  test("the host's timers are virtual too", async () => {
    const source = `export const log = [];
      const ticker = setInterval(() => { atomic { if (log.push("tick") === 2) clearInterval(ticker); } }, 60_000);
      clearTimeout(setTimeout(() => log.push("never"), 5));`;
    expect(await complete(source)).toEqual(['done log=["tick","tick"]']);
  });

  test("so are those of node:timers/promises", async () => {
    const source = `import { setTimeout } from "node:timers/promises"; export const log = [];
      for (const ms of [60_000, 70_000]) async { const value = await setTimeout(ms, ms / 1000); log.push(value); }`;
    expect(await complete(source)).toEqual(["done log=[60,70]", "done log=[70,60]"]);
  });

  test("an async generator and a rejected await are followed", async () => {
    const source = `export let x = 1, sum = 0;
      async function* twice() { yield x; await null; yield x; throw 100; }
      async { x = 2; }
      yield;
      try { for await (const n of twice()) sum += n; } catch (error) { sum += error; }`;
    expect(await complete(source)).toEqual(["done sum=102 x=2", "done sum=103 x=2", "done sum=104 x=2"]);
  });

  test("a run that is left with microtasks waiting does not disturb the next", async () => {
    const source = `export let x = 0; async { const child = async { x++; }; await Promise.all([child]); } async { unprotected { x = 5; x = 6; } }`;
    expect(await complete(source, { mode: "weak-rollback" })).toEqual(["done x=1", "done x=6", "done x=7"]);
  });

  test("awaits end in JavaScript's order", async () => {
    const source = `export const order = []; async function job(n) { await null; order.push(n); } await Promise.all([job(1), job(2)]);`;
    expect(await complete(source)).toEqual(["done order=[1,2]"]);
  });

  test("either of two tasks can win a race, and a signal can be seen early or late", async () => {
    const race = `export let winner; const tasks = [1, 2].map((n) => async { yield; return n; }); winner = await Promise.race(tasks);`;
    expect(await complete(race)).toEqual(["done winner=1", "done winner=2"]);
    const signal = `export let seen; const task = async { blockUntil(false); }, { signal } = task; async { seen = signal.aborted; } async { task.cancel(); }`;
    expect(await complete(signal)).toEqual(["done seen=false", "done seen=true"]);
  });

  test("Math.random and the clock repeat, and the result says so", async () => {
    const source = `${STD}export let n = Math.random(), waited, year = new Date().getUTCFullYear();
      const start = Date.now(); sleep(500); waited = Date.now() - start >= 500;`;
    const [first, again, other] = [
      await exploreSource(source),
      await exploreSource(source),
      await exploreSource(source, { seed: 1 }),
    ];
    expect(first.outcomes).toMatchObject([{ exports: { waited: true, year: 2000 } }]);
    expect(first.assumptions).toHaveLength(2);
    expect(outcomesOf(again)).toEqual(outcomesOf(first));
    expect(outcomesOf(other)).not.toEqual(outcomesOf(first));
    expect(Date.now()).toBeGreaterThan(Date.UTC(2020, 0));
  });
});

test("a timeline shows each access once, by its name in the source", async () => {
  const source = `${STD}const o = Object.create({ inherited: 1 }), list = [];\nasync { o.own = o.inherited; list.push(o.own); sleep(5); }`;
  const { events } = (await exploreSource(source)).outcomes[0].timeline;
  const accesses = events.filter(({ task, location }) => task === 1 && location);
  expect(
    accesses.map(({ kind, location, value, site }) => [kind, location, value, site.split(":")[1]].join(" ")),
  ).toEqual(["read o.inherited 1 3", "write o.own 1 3", "read o.own 1 3", "call list 1 3", "read Timer.expired  3"]);
});

describe("violations and races", () => {
  const conflicts = async (source) => {
    const { violations, races } = await exploreSource(source);
    const describe = ({ location, accesses }) =>
      [location, ...accesses.map(({ kind, site }) => `${kind} ${site.split(":")[1]}`)].join(", ");
    return { violations: violations.map(describe), races: races.map(describe) };
  };

  test("name the location and both lines, and are kept apart", async () => {
    const source = `const account = { balance: 0, visits: 0 };
      async { account.balance = 1; }
      async { unprotected { account.visits = account.balance; } }
      async { unprotected { account.visits = 2; } }`;
    const { violations, races } = await conflicts(source);
    expect(violations).toEqual(["account.balance, write 2, read 3"]);
    expect(races).toEqual([expect.stringMatching(/^account.visits, write [34], write [34]$/)]);
  });

  test("are found through built-ins", async () => {
    const source = `const seen = new Map();\nasync { seen.set("a", 1); }\nasync { unprotected { seen.get("a"); } }`;
    expect((await conflicts(source)).violations).toEqual(['seen["a"], write 2, read 3']);
  });

  test("need the same object, and not only one that looks the same", async () => {
    const source = `const [a, b] = JSON.parse('[{"n":0},{"n":0}]'); async { a.n++; } async { unprotected { b.n++; } }`;
    expect(await conflicts(source)).toEqual({ violations: [], races: [] });
  });

  test("include each variable that one line uses", async () => {
    const source = `const o = { a: 0, b: 0 }, keys = ["a", "b"];
      async { for (const key of keys) o[key] = 1; }
      async { unprotected { for (const key of keys) o[key] = 2; } }`;
    expect((await conflicts(source)).violations).toEqual(["o.a, write 2, write 3", "o.b, write 2, write 3"]);
  });

  test("an atomic block can be parted from the unprotected step before it", async () => {
    const source = `export let x = 0, y = 0, seen; async { unprotected { x = 1; atomic { y = 1; } } } async { seen = x + y; }`;
    expect(await complete(source)).toContain("done seen=1 x=1 y=1");
  });
});
