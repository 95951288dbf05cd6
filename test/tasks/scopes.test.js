import { describe } from "vitest";
import { IN_ORDER, prints } from "./support.js";

const STD = `import { afterCommit, Channel, currentTask, listTasks, race, scope, Semaphore, sleep, withTimeout } from "ame-lang/std";
  import { setTimeout as delay } from "node:timers/promises";
  function attempt(fn) { try { return fn(); } catch (error) { return error.name === "Error" ? error.message : error.name; } }
  let started = 0;
  function hang(name) { try { started++; sleep(60_000); } finally { console.log(name, "cleaned up"); } }
  function until(count) { yield; blockUntil(started >= count); }`;
const STRONG = { under: [{ mode: "strong" }] };

describe("scope", () => {
  prints(
    "waits for tasks, calls and what afterCommit starts, and gives the awaited result",
    `${STD}
    let ended = 0;
    async function later() { await delay(2); async { sleep(1); ended++; } }
    console.log(scope(async () => { later(); afterCommit(later); async { async later(); } return 7; }), ended);
    unprotected { console.log(scope(() => delay(1, "unprotected"))); }`,
    ["7 3", "unprotected"],
  );

  prints(
    "fails with a call that nothing handles, and not with one that is handled",
    `${STD}
    async function fail(message) { await delay(1); throw new Error(message); }
    async function failAtOnce() { throw new Error("at once"); }
    console.log(scope(async () => {
      try { await fail("caught"); } catch {}
      await (async () => failAtOnce())().catch(() => {});
      return (await Promise.allSettled([fail("settled")]))[0].status;
    }));
    console.log(attempt(() => scope(() => { async hang("sibling"); until(1); fail("dropped"); })));
    console.log(attempt(() => scope(() => { failAtOnce(); })));`,
    ["rejected", "sibling cleaned up", "dropped", "at once"],
  );

  prints(
    "cancels calls that nothing awaits, with no unhandled rejection",
    `${STD}
    async function wait() { try { started++; await new Promise(() => {}); } finally { started--; } }
    const task = async scope(async () => { wait(); wait().then(() => {}); const last = wait(); await wait(); await last; });
    until(4);
    task.cancel(new Error("enough"));
    console.log(attempt(() => task.join()), started);`,
    ["enough 0"],
  );

  prints(
    "follows a signal, and aborts its tasks' own",
    `${STD}
    const controller = new AbortController(), { signal } = controller;
    async { until(1); unprotected { controller.abort(new Error("stop")); } }
    console.log(attempt(() => scope(() => {
      started++;
      unprotected { await delay(60_000, null, { signal: currentTask().signal }); }
    }, { signal })));
    console.log(attempt(() => scope(() => console.log("never"), { signal })));
    console.log(attempt(() => scope(() => blockUntil(false), { signal: AbortSignal.timeout(5) })));`,
    ["stop", "stop", "TimeoutError"],
  );

  prints(
    "lets a clean-up use tasks, calls and timeouts, and keeps its errors",
    `${STD}
    async function close() { await delay(1); return "closed"; }
    try {
      scope(() => {
        async {
          try { hang("first"); } finally {
            console.log(await close(), (async { sleep(1); return "joined"; }).join(), withTimeout(60_000, close));
            async { sleep(60_000); }
            throw new Error("second");
          }
        }
        until(1);
        throw new Error("first");
      });
    } catch (error) { console.log(error.message, error.suppressed.join()); }`,
    ["first cleaned up", "closed joined closed", "first Error: second"],
  );

  prints(
    "ends its unreferenced tasks last, and lets one task be cancelled alone",
    `${STD}
    console.log(scope(() => {
      (async hang("helper")).unref();
      const one = async hang("one");
      until(2);
      one.cancel();
      yield;
      blockUntil(one.done);
      return "result";
    }));`,
    ["one cleaned up", "helper cleaned up", "result"],
  );

  prints(
    "ends an async generator that one of its tasks reads",
    `${STD}
    let closed = false;
    async function* rows() { try { started++; yield 1; sleep(60_000); } finally { closed = true; } }
    console.log(attempt(() => scope(() => {
      async { for await (const row of rows()) started++; }
      until(2);
      throw new Error("enough");
    })), closed);`,
    ["enough true"],
  );

  prints(
    "may be nested deeper than the stack",
    `${STD}
    const nest = (depth) => (depth === 0 ? hang("innermost") : scope(() => nest(depth - 1)));
    console.log(race(() => nest(5000), () => { until(1); return "won"; }));`,
    ["innermost cleaned up", "won"],
    STRONG,
  );

  prints(
    "starts nothing where it cannot wait, or with bad arguments",
    `${STD}
    const never = () => console.log("never");
    const holder = { get value() { return scope(never); } }, get = () => Reflect.get(holder, "value");
    console.log(attempt(get));
    unprotected { console.log(attempt(get)); await delay(1).then(() => console.log(attempt(() => race(never)))); }
    console.log([() => scope(), () => race(), () => withTimeout(never), () => withTimeout(undefined, never),
      () => scope(never, { signal: 1 }), () => new Semaphore().use(1)].map(attempt).join());`,
    ["AmeError", "AmeError", "AmeError", Array(6).fill("TypeError").join()],
    STRONG,
  );
});

describe("race and withTimeout", () => {
  prints(
    "the first to end decides, even by failing",
    `${STD}
    console.log(attempt(() => race(() => hang("loser"), () => { until(1); throw new Error("first"); })));
    console.log(race(() => new Promise(() => {}), () => delay(1, "promise")));`,
    ["loser cleaned up", "first", "promise"],
  );

  prints(
    "items that come together go to one taker, however it awaits",
    `${STD}
    async function take(channel) { return channel.take(); }
    const forms = [(c) => () => c.take(), (c) => async () => c.take(), (c) => () => take(c),
      (c) => async () => take(c), (c) => () => take(c).then((it) => it),
      (c) => () => withTimeout(60_000, () => take(c))];
    let left = "";
    for (const first of forms) for (const second of forms) for (const ready of [true, false]) {
      const a = new Channel(), b = new Channel();
      async { if (!ready) for (let i = 0; i < 9; i++) yield; a.put(1); b.put(1); }
      race(first(a), second(b));
      if (a.size + b.size !== 1) left += forms.indexOf(first) + " against " + forms.indexOf(second) + "; ";
    }
    console.log(left || "one each");`,
    ["one each"],
  );

  prints(
    "that holds where a loser's fragment is under way when the race is won",
    `${STD}
    async function take(channel) { return channel.take(); }
    let left = 0;
    for (let turn = 0; turn < 200; turn++) {
      const a = new Channel(), b = new Channel();
      async { a.put(1); b.put(1); }
      race(() => a.take(), () => take(b));
      left += a.size + b.size;
    }
    console.log(left);`,
    ["200"],
    { under: ["optimistic", "buffered", "cshf"].map((mode) => ({ mode, seed: 1 })) },
  );

  prints(
    "in the default order, that holds even if the taker's last fragment only passes the item on",
    `${STD}
    const a = new Channel(), b = new Channel();
    async function take(channel) { return channel.take(); }
    async { sleep(1); a.put(1); b.put(1); }
    race(async () => await take(a), async () => [await take(b)]);
    console.log(a.size + b.size);`,
    ["1"],
    { under: IN_ORDER },
  );

  prints(
    "a busy contender cannot keep another from winning",
    `${STD}
    async function step() { yield; }
    const busy = async () => { for (;;) await step(); };
    console.log(race(busy, () => { sleep(1); return "slept"; }), race(busy, () => delay(1, "resolved")));
    async function timed() { return withTimeout(60_000, step); }
    console.log(attempt(() => withTimeout(1, busy)), attempt(() => withTimeout(1, async () => { for (;;) await timed(); })));`,
    ["slept resolved", "TimeoutError TimeoutError"],
  );

  prints(
    "a loser's last fragment is undone, however it swallows its cancellation",
    `${STD}
    let wrote = 0;
    async function swallow() { try { started++; sleep(60_000); } catch {} wrote++; }
    const losers = [
      () => { try { started++; sleep(60_000); } catch {} finally { console.log("finally"); } wrote++; },
      () => { try { started++; sleep(60_000); } catch {} yield; wrote++; },
      () => { try { started++; sleep(60_000); } finally { wrote++; return 1; } },
      async () => { try { started++; await new Promise(() => {}); } catch {} wrote++; },
      () => { try { scope(() => { started++; sleep(60_000); }); } catch {} wrote++; },
      () => swallow(),
    ];
    console.log(race(...losers, () => { until(6); return "won"; }), wrote);`,
    ["finally", "won 0"],
  );

  prints(
    "an outer timeout is not taken for an inner one",
    `${STD}
    console.log(attempt(() => withTimeout(5, () => {
      for (;;) try { withTimeout(60_000, () => sleep(60_000)); } catch (e) { if (e.name !== "TimeoutError") throw e; }
    })));
    console.log(withTimeout(60_000, () => attempt(() => withTimeout(1, () => sleep(60_000)))), withTimeout(Infinity, () => 1));`,
    ["TimeoutError", "TimeoutError 1"],
  );

  prints(
    "a timeout ends the tasks that remain, and keeps a result",
    `${STD}
    console.log(withTimeout(20, () => { async { sleep(60_000); } return "kept"; }));
    console.log(attempt(() => withTimeout(1, () => { async { sleep(60_000); } })));`,
    ["kept", "TimeoutError"],
    STRONG,
  );

  prints(
    "a loser's own failure is reported",
    `${STD}
    console.log(race(() => { try { hang("loser"); } finally { throw "worse"; } }, () => { until(1); return 1; }));`,
    ["loser cleaned up", "1"],
    { stderr: "ame: warning: A loser of the race at main.ame:7:17 failed: worse\n" },
  );
});

prints(
  "Semaphore#use composes, and holds its permit while a promise is pending",
  `${STD}
  const slots = new Semaphore(1), jobs = new Channel();
  atomic { slots.use(() => jobs.take()); } orElse { console.log("empty", slots.available); }
  console.log(attempt(() => slots.use(() => { yield; throw new Error("thrown"); })), slots.available);
  console.log(slots.use(async () => { await delay(1); return slots.available; }), slots.available);
  console.log(attempt(() => slots.use(() => Promise.reject(new Error("rejected")))), slots.available);`,
  ["empty 1", "thrown 1", "0 1", "rejected 1"],
);

prints(
  "in the default order, a race through Semaphore#use and an async function takes one item",
  `${STD}
  const slots = new Semaphore(2), a = new Channel(), b = new Channel();
  const taker = (from) => () => slots.use(async () => from.take());
  async { sleep(2); a.put(1); b.put(1); }
  console.log(race(taker(a), taker(b)), a.size + b.size);
  [a, b].forEach((it) => it.size || it.put(1));
  console.log(race(taker(a), taker(b)), a.size + b.size, slots.available);`,
  ["1 1", "1 1 2"],
  STRONG,
);

prints(
  "a cancellation of Semaphore#use reaches the call that it awaits, and cuts short the wait for any other promise",
  `${STD}
  const slots = new Semaphore(2);
  async function work() { try { started++; sleep(60_000); } finally { sleep(1); console.log("held", slots.available < 2); } }
  const tasks = [async slots.use(() => { yield; return work(); }), async slots.use(() => (started++, new Promise(() => {})))];
  const alive = setTimeout(() => {}, 60_000);
  until(2);
  tasks.forEach((task) => task.cancel());
  console.log(tasks.map((task) => attempt(() => task.join())).join(), slots.available);
  clearTimeout(alive);`,
  ["held true", "AbortError,AbortError 2"],
);

prints(
  "cancelling a for await closes a stream that has nothing to give",
  `${STD}
  import { Readable } from "node:stream";
  const node = new Readable({ read() {} }), web = new ReadableStream({ cancel() { console.log("cancelled"); } });
  const tasks = [node, web].map((stream) => async { started++; for await (const chunk of stream); });
  until(2);
  tasks.forEach((task) => task.cancel());
  tasks.forEach((task) => attempt(() => task.join()));
  console.log(node.destroyed, web.locked);
  for (const end of ["close", "error", "break"]) {
    const stream = new ReadableStream({ start: (it) => it.enqueue(1), pull: (it) => it[end]?.("failed") });
    try { for await (const chunk of stream) { console.log(chunk); if (end === "break") break; } } catch (error) { console.log(error); }
    console.log(stream.locked);
  }`,
  ["cancelled", "true false", "1", "false", "1", "failed", "false", "1", "false"],
  STRONG,
);

describe("a task that is cancelled while it fails", () => {
  prints(
    "keeps its error, and its outer clean-up may wait",
    `${STD}
    function inner() { try { throw new Error("real"); } finally { started++; sleep(60_000); } }
    const tasks = [
      async { try { inner(); } finally { sleep(1); console.log("outer"); } },
      async { unprotected { atomic { started++; } await delay(20); throw new Error("of I/O"); } },
      async { try { inner(); } catch (error) { if (error.message !== "real") throw error; } sleep(60_000); },
      async { for (let i = 0; i < 2; i++) try { try { if (!i) throw 1; } finally { if (i) { started++; sleep(60_000); } } } catch (e) { if (e !== 1) throw e; } },
    ];
    until(4);
    for (const task of tasks) task.cancel();
    console.log(tasks.map((task) => attempt(() => task.join())).join());`,
    ["outer", "real,of I/O,AbortError,AbortError"],
  );

  prints(
    "is reported if nobody looks",
    `${STD}
    const task = async { try { throw new Error("real"); } finally { started++; sleep(60_000); } };
    until(1);
    task.cancel();`,
    [],
    { uncaught: ["Error: real"] },
  );
});

prints(
  "listTasks tells what each task waits for",
  `${STD}
  let open = false;
  const blocked = async { blockUntil(open); };
  async function get() { await blocked; }
  const others = [async get(), async scope(() => sleep(60_000))];
  sleep(5);
  async { }
  yield;
  for (const { startedAt, state, waitsAt, waitsFor } of listTasks()) console.log(startedAt, state, waitsAt, waitsFor.join());
  open = true;
  others[1].cancel();`,
  [
    "main.ame:1:1 running null ",
    "main.ame:8:19 blocked main.ame:8:27 open",
    "main.ame:10:32 blocked main.ame:10:32 the tasks of its scope",
    "main.ame:10:32 blocked main.ame:10:50 a timer",
    "main.ame:10:19 awaiting main.ame:9:26 the task started at main.ame:8:19",
  ],
  STRONG,
);

prints(
  "an async function that blocks under orElse is reported as async-under-or-else",
  `let open = false;
  async function pass() { blockUntil(open); }
  const calls = [pass];
  atomic { calls[0](); blockUntil(false); } orElse {}
  yield;
  console.log("quiet so far");
  for (const turn of [1, 2]) atomic { calls[0](); } orElse {}
  open = true;`,
  ["quiet so far"],
  {
    stderr:
      "ame: warning: The async function at main.ame:2:3 blocked under the atomic block at main.ame:7:30. It goes on as a task, " +
      "so `orElse` was not tried. Make it a plain function, or choose between async functions with race() or withTimeout().\n",
  },
);
