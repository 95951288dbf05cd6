import { expect, test } from "vitest";
import { execute, folderWith } from "../support/cli.js";

/** More engines make a longer hunt: `NODES=/path/to/node22,/path/to/node24 npx vitest run test/tasks/context`. */
const NODES = process.env.NODES?.split(",") ?? [process.execPath];

const FOLLOWS = `
  import { AsyncLocalStorage } from "node:async_hooks";
  import { afterCommit, race, sleep, watch } from "ame-lang/std";
  const context = new AsyncLocalStorage();
  const store = () => context.getStore() ?? "-";
  let open = false, count = 0;
  // The first use of a store comes in the middle of a batch of tasks.
  const crowd = Array.from({ length: 600 }, (_, at) => async {
    if (at === 300) context.enterWith("entered");
    const first = at > 300 ? store() : "";
    yield;
    return first + store();
  });
  const seen = new Set();
  for (const task of crowd) seen.add(task.join());
  console.log([...seen].join(), store());

  async function visit() {
    const seen = [];
    watch(() => count, () => { atomic { seen.push(store()); } });
    afterCommit(() => { atomic { seen.push(store()); } });
    yield;
    seen.push(store());
    blockUntil(open);
    unprotected { await new Promise(setImmediate); const inner = store(); atomic { seen.push(inner); } }
    sleep(1);
    const forks = [async store(), async { await 0; return store(); }, context.run("x", () => async store())];
    for (const task of forks) seen.push(task.join());
    seen.push(race(store));
    return seen.join("");
  }
  let visits;
  unprotected { visits = [context.run("a", visit), context.run("b", visit), visit()]; }
  sleep(1);
  open = true;
  count++;
  console.log((await Promise.all(visits)).join(" "));`;

const WAITS = `
  import { AsyncLocalStorage } from "node:async_hooks";
  import { sleep } from "ame-lang/std";
  const context = new AsyncLocalStorage();
  const store = () => context.getStore() ?? "-";
  let turn = 0;
  function visit(id, at) {
    const seen = [];
    const see = () => { atomic { seen.push(store()); } };
    context.run(id, () => {
      context.run("x", () => { unprotected { await 0; see(); } });
      see();
      try { context.run("y", (ms) => { sleep(ms); see(); throw 1; }, 1); } catch { see(); }
      unprotected { context.run("z", () => { see(); see(); }); see(); }
      see();
    });
    see();
    blockUntil(turn === at);
    turn++;
    yield;
    see();
    return seen.join("");
  }
  const visits = [async visit("a", 2), (async () => visit("b", 1))(), async { unprotected { await 0; } return visit("c", 0); }];
  console.log((await Promise.all(visits)).join(" "), store());`;

const LATE = `
  import { AsyncLocalStorage } from "node:async_hooks";
  const context = new AsyncLocalStorage();
  const ask = async () => (await import("./late.mjs")).ask(() => context.getStore());
  let go;
  const early = context.run("early", () => new Promise((resolve) => (go = resolve)).then(ask));
  console.log(await ask());
  go();
  console.log(await early, await context.run("late", ask), await ask());`;

const FILES = {
  "follows.ame": FOLLOWS,
  "waits.ame": WAITS,
  "late.ame": `export async function ask(read) { yield; return read(); }`,
  "host.mjs": LATE,
  "exit.ame": `process.on("exit", () => { console.log("bye"); process.stdout.write("now\\n"); });
    console.log("last");
    [0].forEach(process.exit);`,
};

async function expectOutput(source, bundle, entry, output, ...flags) {
  const folder = folderWith(FILES);
  expect(await folder.ame("bundle", source, "--outfile", bundle, ...flags)).toMatchObject({ status: 0 });
  for (const node of NODES)
    expect(await execute(node, [folder.file(entry)]), node).toEqual({ status: 0, stdout: output, stderr: "" });
}

test("a store follows its task, and is never another's", () =>
  expectOutput("follows.ame", "out.mjs", "out.mjs", "-,entered,-- -\naaaaaaxa bbbbbbxb ------x-\n"));

test.each(["strong", "optimistic"])("the callback of run may wait, and be gone back into, in %s", (mode) =>
  expectOutput("waits.ame", "out.mjs", "out.mjs", "xayazzaa-- xbybzzbb-- xcyczzcc-- -\n", "--mode", mode),
);

test("a store is followed if the runtime is loaded while stores are in use", () =>
  expectOutput("late.ame", "late.mjs", "host.mjs", "undefined\nearly late undefined\n"));

test("exit listeners can print when a fragment ends the process", () =>
  expectOutput("exit.ame", "out.mjs", "out.mjs", "last\nbye\nnow\n"));
