import { describe } from "vitest";
import { IN_ORDER, prints } from "./support.js";

describe("scheduling", () => {
  prints(
    "is first in, first out",
    `
    const log = [];
    const tasks = ["a", "b", "c"].map((name) => async { log.push(name + 1); yield; log.push(name + 2); });
    await Promise.all(tasks);
    console.log(log.join(" "));`,
    ["a1 b1 c1 a2 b2 c2"],
    { under: IN_ORDER },
  );

  prints(
    "wakes the oldest waiter first",
    `
    import { sleep } from "ame-lang/std";
    let tickets = 0;
    const served = [];
    for (let i = 0; i < 9; i++) async { blockUntil(tickets > 0); tickets--; served.push(i); }
    for (const more of [1, 1, 3, 1, 3]) { sleep(1); tickets += more; }
    sleep(1);
    console.log(served.join(""));`,
    ["012345678"],
    { under: IN_ORDER },
  );

  for (const [name, busy] of [
    ["yield", "while (!stop) yield;"],
    ["unprotected yield", "unprotected { while (!stop) yield; }"],
    ["empty unprotected blocks", "while (!stop) unprotected {}"],
    ["forks", "function again() { if (!stop) async again(); } again();"],
    ["joins", "while (!stop) (async {}).join();"],
    [
      "hand-offs",
      "let turn = 0; for (const me of [0, 1]) async { while (!stop) { blockUntil(turn === me || stop); turn = 1 - me; yield; } }",
    ],
    ["await", "while (!stop) await null;"],
  ]) {
    prints(
      `lets timers and I/O through a loop of ${name}`,
      `
      import { stat } from "node:fs";
      let stop = false;
      setTimeout(() => stat(".", () => { atomic { stop = true; console.log("stopped"); } }), 2);
      yield;
      ${busy}`,
      ["stopped"],
      name === "await" ? { under: [{ mode: "strong" }] } : {},
    );
  }
});

prints(
  "a task never sees the AsyncLocalStorage store of another",
  `
  import { AsyncLocalStorage } from "node:async_hooks";
  const storage = new AsyncLocalStorage();
  async function handle() { await 0; const kept = storage.getStore(); yield; console.log(kept, storage.getStore()); }
  unprotected { setTimeout(() => { storage.run("A", handle); storage.run("B", handle); }); }`,
  ["A A", "B B"],
  { under: [{ mode: "strong" }] },
);

prints(
  "an await does not overtake a promise that its caller's fragment has settled",
  `
  const gates = [0, 1].map(() => { let open; return [new Promise((resolve) => (open = resolve)), open]; });
  const [[first, openFirst], [second, openSecond]] = gates;
  first.then(() => console.log(1)).then(() => console.log(6));
  await null;
  openFirst();
  (async () => { await null; console.log(2); await null; console.log(7); })();
  (async () => { console.log(await Promise.resolve(3)); })().then(() => console.log(8));
  (async () => { try { await Promise.reject(4); } catch (error) { console.log(error); } })();
  (async () => { await first; console.log(5); })();
  (async () => { console.log(await second); })();
  setTimeout(openSecond, 1, 9);`,
  [1, 2, 3, 4, 5, 6, 7, 8, 9],
  { under: [{ mode: "strong" }, { mode: "buffered" }] },
);
