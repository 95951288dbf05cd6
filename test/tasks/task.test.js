import { describe, expect } from "vitest";
import { IN_ORDER, prints } from "./support.js";

const STD = `import { Channel, currentTask, sleep } from "ame-lang/std";
  function outcome(task) { try { return task.join(); } catch (error) { return error.name ?? error; } }`;

describe("a task's result", () => {
  prints(
    "is a future, any number of times",
    `${STD}
    const good = async { sleep(1); return 1; }, bad = async { blockUntil(good.done); throw new RangeError(); };
    const readers = [1, 2].map(() => async { return good.value + 1; });
    console.log(good.done, outcome(bad), outcome(bad), good.done, good.value, readers[0].join(), await readers[1]);`,
    ["false RangeError RangeError true 1 2 2"],
  );

  prints(
    "follows a thenable",
    `${STD}
    let finish;
    const t = async { return new Promise((resolve) => { finish = resolve; }); };
    yield;
    blockUntil(finish);
    console.log(t.done);
    finish("late");
    console.log(t.join());
    console.log(outcome(async { return Promise.reject(new TypeError()); }));
    console.log(outcome(async { return { then(resolve) { resolve("own"); } }; }));
    console.log(outcome(async { return async { yield; return "inner"; }; }));
    console.log(outcome(async { return { get then() { throw new URIError(); } }; }));`,
    ["false", "late", "TypeError", "own", "inner", "URIError"],
  );

  prints(
    "can be awaited from plain JavaScript",
    `
    import { watch } from "plain";
    unprotected { await watch(async { yield; return 1; }, async { throw new Error("bad"); }); }`,
    ["1 bad"],
    { plain: "exports.watch = async (a, b) => console.log(...await Promise.all([a, b.then(null, (e) => e.message)]))" },
  );

  prints(
    "reaches a then callback once, and only if the subscription commits",
    `${STD}
    let open = false;
    const t = async { return 1; };
    async { sleep(1); open = true; }
    yield;
    t.then((value) => console.log("got", value));
    blockUntil(open);`,
    ["got 1"],
  );

  prints(
    "may be a falsy error",
    `${STD}
    try { (async { throw undefined; }).join(); } catch (error) { console.log("threw", error); }`,
    ["threw undefined"],
  );

  prints("is shown briefly", `const t = async {}; console.log(t); t.join(); console.log(t);`, [
    "Task { main.ame:1:11, not done }",
    "Task { main.ame:1:11, done }",
  ]);

  prints(
    "is a task that knows itself",
    `${STD}
    const t = async { yield; return [currentTask()]; };
    console.log(t.join()[0] === t, currentTask() !== t);
    setTimeout(() => console.log(currentTask()));`,
    ["true true", "undefined"],
  );
});

describe("a failure", () => {
  prints(
    "that nobody observes is an unhandled rejection, and other tasks go on",
    `${STD}
    async { throw new Error("lost"); }
    const seen = async { throw new Error("only done was read"); };
    sleep(5);
    blockUntil(seen.done);
    console.log("alive");`,
    ["alive"],
    { uncaught: ["Error: lost", "Error: only done was read"], under: IN_ORDER },
  );

  prints(
    "is reported once when it travels through then or another task",
    `
    (async { throw new Error("a"); }).then(() => {});
    const inner = async { throw new Error("b"); };
    async { inner.value; }`,
    [],
    { uncaught: ["Error: a", "Error: b"], under: IN_ORDER },
  );

  prints(
    "is reported before the tasks that it leaves blocked",
    `
    let ready = false;
    const t = async { throw new Error("cause"); };
    yield;
    blockUntil(ready);`,
    [],
    { uncaught: ["Error: cause"], stderr: expect.stringContaining("blocked for ever"), status: 3 },
  );

  prints(
    "is reported while the program lives on and other tasks wait",
    `
    const server = setInterval(() => {}, 50);
    process.once("unhandledRejection", () => clearInterval(server));
    (async { blockUntil(false); }).unref();
    const worker = async { yield; throw new Error("died"); };`,
    [],
    { uncaught: ["Error: died"], under: [{ mode: "strong" }] },
  );

  prints(
    "is not reported while a joiner is still busy with other tasks",
    `${STD}
    const tasks = [async { sleep(10); return "slow"; }, async { throw new RangeError(); }];
    for (const t of tasks) console.log(outcome(t));`,
    ["slow", "RangeError"],
  );
});

describe("cancel", () => {
  prints(
    "keeps a task from starting, and does nothing to one that has ended",
    `${STD}
    const t = async { console.log("started"); };
    t.cancel();
    console.log(outcome(t), t.signal.aborted);
    const ended = async { return 1; };
    ended.join();
    ended.cancel();
    console.log(outcome(ended), ended.signal.aborted);`,
    ["AbortError true", "1 false"],
  );

  prints(
    "takes effect only on commit",
    `${STD}
    let open = false;
    const t = async { blockUntil(open); return "finished"; };
    yield;
    atomic { t.cancel(); blockUntil(false); } orElse { open = true; }
    console.log(outcome(t), t.signal.aborted);`,
    ["finished false"],
  );

  for (const [state, wait] of [
    ["yielding", "for (;;) yield;"],
    ["blocked", "yield; blockUntil(false);"],
    ["sleeping", "sleep(1e6);"],
    ["taking", "yield; new Channel().take();"],
    ["joining", "(async { blockUntil(false); }).unref().join();"],
    ["awaiting", "await new Promise(() => {});"],
    ["waiting in unprotected code", "unprotected { blockUntil(false); }"],
    ["blocked in atomic in unprotected code", "unprotected { atomic { blockUntil(false); } }"],
    ["running atomic blocks in unprotected code", "unprotected { for (;;) { atomic {} yield; } }"],
    ["awaiting for ever in unprotected code", "unprotected { await new Promise(() => {}); }"],
    [
      "in I/O that has its signal",
      "const { signal } = currentTask(); unprotected { await delay(1e6, 0, { signal }); }",
    ],
  ]) {
    for (const kind of state === "awaiting" ? ["async function"] : ["function", "async function"]) {
      prints(
        `stops the ${kind} of a task that is ${state}`,
        `${STD}
        import { setTimeout as delay } from "node:timers/promises";
        let started = false, cleaned = 0;
        ${kind} work() { try { started = true; ${wait} } finally { cleaned++; sleep(0); cleaned++; } }
        const t = async work();
        yield;
        blockUntil(started);
        sleep(1);
        t.cancel();
        t.cancel("again");
        console.log(outcome(t), cleaned, t.signal.aborted);`,
        ["AbortError 2 true"],
      );
    }
  }

  prints(
    "throws its reason once, and the task may go on",
    `${STD}
    let open = false, caught = 0;
    const t = async {
      try { yield; blockUntil(false); } catch (reason) { caught++; blockUntil(open); yield; return reason; }
    };
    sleep(2);
    t.cancel("enough");
    sleep(2);
    open = true;
    console.log(t.join(), caught, t.signal.reason);`,
    ["enough 1 enough"],
  );

  prints(
    "lets unprotected code finish, and aborts its signal at once",
    `${STD}
    let finish;
    const t = async {
      currentTask().signal.addEventListener("abort", () => { console.log("signal"); finish(); });
      unprotected { await new Promise((resolve) => { finish = resolve; }); console.log("finished"); }
      console.log("not reached");
    };
    unprotected { blockUntil(finish); }
    t.cancel();
    console.log(outcome(t));`,
    ["signal", "finished", "AbortError"],
  );

  prints(
    "spares the clean-up after I/O that its signal stopped",
    `${STD}
    import { setTimeout as delay } from "node:timers/promises";
    let busy = 0;
    const t = async {
      busy++;
      unprotected { try { await delay(1e6, 0, { signal: currentTask().signal }); } finally { atomic { busy--; } } }
    };
    sleep(2);
    t.cancel();
    console.log(outcome(t), busy);`,
    ["AbortError 0"],
  );

  prints(
    "works on oneself, from a callback, and on a task that returned a promise",
    `${STD}
    console.log(outcome(async { currentTask().cancel(); console.log("same fragment"); yield; console.log("next"); }));
    const blocked = async { blockUntil(false); }, adopted = async { return new Promise(() => {}); };
    setTimeout(() => { blocked.cancel(); adopted.cancel(); }, 1);
    console.log(outcome(blocked), outcome(adopted));`,
    ["same fragment", "AbortError", "AbortError AbortError"],
  );

  prints(
    "stops an async function that gave its task away",
    `${STD}
    let task;
    async function f() { task = currentTask(); try { await new Promise(() => {}); } finally { await 0; console.log("cleaned"); } }
    const promise = f();
    sleep(1);
    task.cancel();
    try { await promise; } catch (error) { console.log(error.name); }`,
    ["cleaned", "AbortError"],
  );

  prints(
    "takes nothing from a channel",
    `${STD}
    const channel = new Channel(), t = async channel.take();
    sleep(1);
    t.cancel();
    channel.put(1);
    console.log(outcome(t), channel.size);`,
    ["AbortError 1"],
  );

  prints(
    "wakes a task that waits on the signal",
    `${STD}
    const t = async { blockUntil(false); };
    async { sleep(1); t.cancel(); }
    yield;
    blockUntil(t.signal.aborted);
    console.log("aborted");`,
    ["aborted"],
  );

  prints(
    "is no unhandled failure, but an error in the clean-up is",
    `${STD}
    const quiet = async { blockUntil(false); };
    const loud = async { try { yield; blockUntil(false); } finally { throw new Error("clean-up"); } };
    sleep(2);
    quiet.cancel(new Error("why"));
    loud.cancel();`,
    [],
    { uncaught: ["Error: clean-up"] },
  );
});

describe("unref", () => {
  prints(
    "lets a task stay blocked, and it still works",
    `${STD}
    const jobs = new Channel();
    function serve() { for (;;) { console.log(jobs.take()); yield; } }
    async function idle() { await 0; blockUntil(false); }
    (async serve()).unref();
    const late = async idle();
    (async idle()).unref();
    sleep(1);
    late.unref();
    jobs.put("job");`,
    ["job"],
  );
});

describe("memory", () => {
  for (const [name, use] of [
    [
      "a finished task's arguments and locals",
      "function f(x) { yield; return x.n; } kept = async f(big); kept.join();",
    ],
    ["a block's closure", "kept = async { yield; return big.n; }; kept.join();"],
    ["the result of a task that is dropped", "(async { return big; }).join();"],
    ["an overwritten value", "kept = big; yield; kept = null;"],
    ["a write that was undone", "atomic { kept = big; blockUntil(false); } orElse {}"],
    ["what a woken task had read", "async { sleep(1); big.n = 1; } yield; blockUntil(big.n === 1);"],
    ["what a cancelled task had read", "kept = async { blockUntil(big.n === 1); }; sleep(1); kept.cancel();"],
    ["an item that has left a channel", "kept = new Channel(); kept.put(big); yield; kept.take();"],
    ["an async function's locals", "kept = (async (x) => { await x; })(big);"],
    ["an async function's result", "kept = null; (async () => { await 0; return big; })();"],
    ["a class made in a task", "class Local { m() { return big; } } new Local().m(); new Local();"],
  ]) {
    prints(
      `lets go of ${name}`,
      `${STD}
      let kept;
      function scene() { const big = { n: 0 }, ref = new WeakRef(big); yield; ${use} return ref; }
      const ref = scene();
      // Caches are emptied when no task is ready, and on a busy machine a short sleep may not get that far.
      for (let ms = 3; ms < 1000; ms *= 2) {
        sleep(ms);
        unprotected { gc(); if (!ref.deref()) break; }
      }
      console.log(ref.deref());`,
      ["undefined"],
      { under: IN_ORDER },
    );
  }
});
