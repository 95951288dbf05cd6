import { describe } from "vitest";
import { IN_ORDER, prints } from "./support.js";

const STD = `import { afterCommit, Channel, currentTask, pure, run, Semaphore, sleep, timer } from "ame-lang/std";
  function failure(action) { try { action(); } catch (error) { return error.name; } }`;

describe("sleep and timer", () => {
  prints(
    "sleep commits, and wakes in the order of the delays",
    `${STD}
    let x = 0;
    async { sleep(400); console.log("long"); }
    async { blockUntil(x === 1); console.log("saw the commit"); }
    x = 1;
    sleep(20);
    console.log("short");`,
    ["saw the commit", "short", "long"],
    { under: IN_ORDER },
  );

  prints(
    "sleep works in unprotected code, async functions, generators and as a task",
    `${STD}
    unprotected { sleep(1); }
    await (async () => sleep(1))();
    function* ticks() { sleep(1); yield 1; }
    for (const tick of ticks()) console.log(tick);
    (async sleep(1)).join();
    sleep(0);
    sleep(-1);
    console.log(failure(() => sleep("1")), failure(() => sleep()), failure(() => timer(NaN)));`,
    ["1", "TypeError TypeError TypeError"],
  );

  prints("sleep works in the weak mode", `${STD} sleep(1); console.log("up");`, ["up"], { under: [{ mode: "weak" }] });

  prints(
    "a timer makes a timeout, and holds the process only while it is waited on",
    `${STD}
    const inbox = new Channel();
    function within(ms) { const limit = timer(ms); yield; atomic { return inbox.take(); } orElse { blockUntil(limit.expired); return "late"; } }
    timer(1e6);
    console.log(within(1));
    async { sleep(2); inbox.put("letter"); }
    console.log(within(1e6));
    async { sleep(2); inbox.put("beyond 32 bits"); }
    console.log(within(2 ** 32));`,
    ["late", "letter", "beyond 32 bits"],
  );

  prints(
    "a timer expires with nobody waiting, and wakes all who share it",
    `${STD}
    const unwatched = timer(1), shared = timer(5);
    const tasks = [1, 2, 3].map((n) => async { blockUntil(shared.expired); return n; });
    yield;
    tasks[0].cancel();
    console.log(tasks[1].join(), tasks[2].join(), unwatched.expired);`,
    ["2 3 true"],
  );
});

describe("Channel", () => {
  prints(
    "loses and repeats nothing, within its bound",
    `${STD}
    const channel = new Channel(2), got = [];
    let most = 0;
    const producers = [0, 10].map((base) => async { for (let i = 0; i < 10; i++) { channel.put(base + i); most = Math.max(most, channel.size); yield; } });
    const consumers = [1, 2].map(() => async { try { for (;;) { got.push(channel.take()); yield; } } catch (error) { return error.name; } });
    for (const task of producers) task.join();
    channel.close();
    console.log(consumers[0].join(), consumers[1].join(), most <= 2);
    console.log(got.filter((n) => n < 10).join(""), got.filter((n) => n >= 10).length);`,
    ["ChannelClosedError ChannelClosedError true", "0123456789 10"],
  );

  prints(
    "is drained after close, and refuses more",
    `${STD}
    const channel = new Channel(2);
    channel.put(undefined);
    channel.put(null);
    const writer = async { return failure(() => channel.put(3)); };
    sleep(1);
    channel.close();
    console.log(writer.join(), channel.size, channel.take(), channel.take(), failure(() => channel.take()));
    console.log(failure(() => new Channel(0)), failure(() => new Channel("many")));`,
    ["ChannelClosedError 2 undefined null ChannelClosedError", "RangeError RangeError"],
  );

  prints(
    "rolls back, and composes with orElse",
    `${STD}
    const a = new Channel(1), b = new Channel(1);
    a.put("a");
    atomic { b.put(a.take()); b.put("too many"); } orElse { console.log(a.size, b.size); }
    atomic { console.log(b.take()); } orElse { console.log(a.take()); }`,
    ["1 0", "a"],
  );

  prints(
    "is fed from callbacks and from plain JavaScript, and read in unprotected code",
    `${STD}
    import { feed } from "plain";
    const channel = new Channel();
    setTimeout(() => channel.put(1));
    unprotected { feed(channel); console.log(channel.take(), channel.take()); }`,
    ["1 2"],
    { plain: "exports.feed = (channel) => setTimeout(() => channel.put(2), 5)" },
  );
});

describe("Semaphore", () => {
  for (const [place, open] of [
    ["fragments", "{"],
    ["unprotected code", "unprotected {"],
  ]) {
    prints(
      `bounds concurrency in ${place}`,
      `${STD}
      const permits = new Semaphore(2);
      let inside = 0, most = 0;
      function work() ${"{"} ${open}
        permits.acquire();
        try { atomic { most = Math.max(most, ++inside); } sleep(2); atomic { inside--; } } finally { permits.release(); }
      } }
      await Promise.all([1, 2, 3, 4, 5].map(() => async work()));
      console.log(most <= 2, permits.available, failure(() => permits.acquire(-1)), failure(() => new Semaphore(-1)));`,
      ["true 2 RangeError RangeError"],
    );
  }
});

describe("afterCommit, pure and run", () => {
  prints(
    "afterCommit runs once, in order with output, and never after an undo",
    `${STD}
    let open = false;
    async { sleep(1); open = true; }
    yield;
    console.log("a");
    afterCommit(() => console.log("b", open));
    atomic { afterCommit(() => console.log("dropped")); blockUntil(false); } orElse {}
    console.log("c");
    blockUntil(open);
    unprotected { afterCommit(() => console.log("at once")); console.log("d"); }`,
    ["a", "b true", "c", "at once", "d"],
  );

  prints(
    "afterCommit may write, fork, use atomic and fail",
    `${STD}
    let n = 0;
    afterCommit(() => { throw new Error("in the action"); });
    afterCommit(() => { atomic { n++; } async { n++; } });
    afterCommit(async () => { await 0; n++; });
    yield;
    blockUntil(n === 3);
    console.log(n);`,
    ["3"],
    { uncaught: ["Error: in the action"] },
  );

  prints(
    "pure gives the same function, and silences the warning",
    `${STD}
    import { square } from "plain";
    console.log(pure(square) === square);
    atomic { square(2); blockUntil(false); } orElse { console.log(square(3)); }`,
    ["true", "9"],
    { plain: "exports.square = (x) => x * x" },
  );

  prints(
    "run gives plain JavaScript a task",
    `${STD}
    import { drive } from "plain";
    const items = [];
    function take(tag) { blockUntil(items.length > 0); return tag + items.shift(); }
    unprotected { drive(run, take, (item) => { atomic { items.push(item); } }); }`,
    ["false", "a1 true", "AbortError"],
    {
      plain: `exports.drive = (run, take, put) => setTimeout(async () => {
      const task = run(take, "a"), other = run(take, "b");
      console.log(task.done);
      other.cancel();
      put(1);
      console.log(await task, task.done);
      await other.then(null, (error) => console.log(error.name));
    })`,
    },
  );
});

describe("an async function", () => {
  prints(
    "starts synchronously, and its caller never waits",
    `
    let open = false;
    async function a() { console.log("a"); yield; return 1; }
    async function b() { console.log("b"); blockUntil(open); return 2; }
    async function c() { console.log("c"); unprotected { await 0; } return 3; }
    let promises;
    atomic { promises = [a(), b(), c()]; }
    console.log("caller", promises[0] instanceof Promise);
    open = true;
    const results = await Promise.all(promises);
    console.log(...results);`,
    ["a", "c", "caller true", "b", "1 2 3"],
  );

  prints(
    "is undone with its caller",
    `${STD}
    let early = 0, late = 0, open = false;
    async function f(wait) { early++; await wait; late++; }
    async function g() { early++; yield; late++; }
    async function h() { throw new Error("dropped with its caller"); }
    async { sleep(1); open = true; }
    yield;
    atomic { f(0); g(); h(); blockUntil(false); } orElse {}
    f(0);
    g();
    blockUntil(open);
    sleep(5);
    blockUntil(late >= 2);
    console.log(early, late);`,
    ["2 2"],
  );

  prints(
    "runs again from its last await, and keeps what it did before throwing",
    `${STD}
    let x = 0, open = false;
    async function f() { x++; const got = await Promise.resolve(5); x += got; blockUntil(open); throw new Error("late"); }
    async function g() { x += 100; throw new Error("early"); }
    async { sleep(1); open = true; }
    for (const fn of [f, g]) try { await fn(); } catch (error) { console.log(error.message, x); }`,
    ["late 6", "early 106"],
  );

  prints(
    "is the way in for plain JavaScript",
    `
    import { serve } from "plain";
    const items = [];
    const api = { async take() { blockUntil(items.length > 0); return items.shift(); }, put(x) { atomic { items.push(x); } } };
    unprotected { serve(api); }`,
    ["1,2"],
    {
      plain: `exports.serve = (api) => setTimeout(async () => {
      const both = Promise.all([api.take(), api.take()]);
      api.put(1);
      setTimeout(() => api.put(2));
      console.log((await both).sort().join());
    })`,
    },
  );

  prints(
    "works as a callback of a built-in, and recurses",
    `${STD}
    async function depth(n) { if (n === 0) { sleep(1); return 0; } return 1 + await depth(n - 1); }
    const results = await Promise.all([1, 2, 50].map(async (n) => { yield; return depth(n); }));
    console.log(...results);`,
    ["1 2 50"],
  );

  prints(
    "that is forked knows the task that it was forked as",
    `${STD}
    const o = { async m() { const before = currentTask(); await 0; return [before, currentTask()]; } };
    const t = async o.m();
    console.log(t.join().every((it) => it === t));`,
    ["true"],
  );

  prints(
    "that is a generator may block between its values",
    `${STD}
    const channel = new Channel();
    async function* drain() { for (let item; (item = channel.take()) !== null; ) yield item; }
    async { for (const item of [1, 2, null]) { sleep(1); channel.put(item); } }
    for await (const item of drain()) console.log(item);`,
    ["1", "2"],
  );
});

describe("a callback", () => {
  prints(
    "runs unprotected, wakes waiters with plain writes, and may fork",
    `
    let a = false, b = false;
    const list = [];
    setTimeout(() => { a = true; list.push(1); async { b = true; } });
    yield;
    blockUntil(a && b && list.length === 1);
    console.log("woken");`,
    ["woken"],
    { under: [...IN_ORDER, { mode: "strong", seed: 1 }] },
  );

  prints(
    "may pass a blockUntil that holds",
    `
    setTimeout(() => { blockUntil(true); atomic { blockUntil(true); } console.log("passed"); });`,
    ["passed"],
  );
});
