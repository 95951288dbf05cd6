import { describe } from "vitest";
import { prints } from "./support.js";

const STD = `import { changed, currentTask, scope, sleep, timer, watch } from "ame-lang/std";`;

prints(
  "changed waits for another value, from a fragment or from unprotected code",
  `${STD}
  const point = { x: NaN, y: 0 };
  async { sleep(1); point.x = NaN; point.y++; sleep(1); point.x = 1; }
  console.log(changed(() => [point.x, { inner: [] }])[0]);
  let seen;
  unprotected { setTimeout(() => { atomic { point.y = 5; } }, 20); seen = changed(() => point.y); }
  console.log(seen);
  async { point.y++; }
  try { changed(() => new URL("http://localhost/" + point.y)); } catch (error) { console.log(error.name); }`,
  ["1", "5", "TypeError"],
);

prints(
  "changed compares new objects that hold themselves, symbols and bytes",
  `${STD}
  const key = Symbol(), bytes = new Uint8Array(1);
  for (const read of [() => { const it = { n: bytes[0] }; return (it.it = it); }, () => ({ [key]: bytes[0] }), () => bytes.slice()]) {
    async { sleep(2); bytes[0]++; }
    changed(read);
    console.log(bytes[0]);
  }`,
  ["1", "2", "3"],
  { under: [{ mode: "strong" }] },
);

describe("watch", () => {
  prints(
    "follows a read that is plain JavaScript",
    `${STD}
    import { reader } from "plain";
    const state = { n: 0 };
    watch(reader(state), (value) => console.log(value));
    sleep(2);
    state.n++;
    yield;
    state.n++;
    setTimeout(() => { state.n = 9; }, 2);`,
    ["1", "2", "9"],
    { plain: "exports.reader = (state) => () => state.n;", under: [{ mode: "strong" }, { mode: "strong", seed: 1 }] },
  );

  prints(
    "keeps no process alive for a signal that times out",
    `${STD}
    const signal = AbortSignal.timeout(60_000);
    watch(() => signal.aborted, console.log);
    sleep(2);
    console.log("end");`,
    ["end"],
  );

  prints(
    "hears of each commit once, whoever makes it",
    `${STD}
    let n = 0, heard = "";
    const stop = watch(() => n, (value) => { atomic { heard += value; } });
    async function bump() { n++; }
    scope(() => { async { n++; } async { n++; } async { n++; n--; } });
    unprotected { atomic { n++; } atomic { n++; } }
    unprotected { await new Promise((done) => setTimeout(() => { bump(); bump(); atomic { n++; } done(); })); }
    stop();
    n++;
    sleep(1);
    console.log(heard);`,
    ["1234567"],
  );

  prints(
    "hears of commits on the machine's quick path, and of unprotected writes",
    `${STD}
    let n = 0;
    watch(() => n, (value) => console.log(value));
    for (let i = 0; i < 3; i++) async { n++; }
    setTimeout(() => (n = 9), 5);`,
    ["1", "2", "3", "9"],
    { under: [{ mode: "strong" }] },
  );

  prints(
    "follows what it reads now, compares new objects by content, and keeps nothing alive",
    `${STD}
    const state = { side: "a", a: 1, b: 1 }, late = timer(60_000);
    scope(() => { watch(() => ({ value: state[state.side], late: late.expired }), (it) => console.log(it.value, currentTask())); });
    for (const change of [{ b: 2 }, { side: "b" }, { a: 5 }, { b: 2 }, { b: 3 }]) { Object.assign(state, change); sleep(1); }`,
    ["2 undefined", "3 undefined"],
  );

  prints(
    "is undone with its fragment, survives its listener, and reports a read that throws",
    `${STD}
    let n = 0;
    atomic { watch(() => n, () => console.log("never")); blockUntil(false); } orElse {}
    watch(() => n, (value) => { throw new Error("listener " + value); });
    watch(() => { if (n === 2) throw new Error("read"); }, () => {});
    n++; sleep(1); n++;`,
    [],
    { uncaught: ["Error: listener 1", "Error: listener 2", "Error: read"] },
  );

  prints(
    "serves plain JavaScript, at once",
    `${STD}
    import { subscribe } from "plain";
    let n = 0;
    async function bump() { n++; }
    unprotected { subscribe(watch, () => n, bump); }`,
    ["heard 1", "after"],
    {
      plain: `exports.subscribe = (watch, read, bump) => setTimeout(() => {
        const stop = watch(read, (value) => console.log("heard", value));
        bump(); console.log("after"); stop(); bump();
      });`,
    },
  );
});
