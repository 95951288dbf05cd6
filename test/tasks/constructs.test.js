import { describe } from "vitest";
import { IN_ORDER, prints } from "./support.js";

describe("async", () => {
  prints(
    "evaluates callee, receiver and arguments now, and calls after the commit",
    `
    let n = 1;
    let o = { tag: "old", m(...a) { return this.tag + a + n; } };
    const t = async o.m(n++, ...[n++]);
    o.m = null; o = null; n = 9;
    console.log(t.done);
    console.log(t.join());`,
    ["false", "old1,29"],
  );

  prints(
    "never starts from a fragment or a block that is undone",
    `
    let go = false, starts = 0;
    async { go = true; }
    yield;
    const t = async { starts++; };
    blockUntil(go);
    atomic { async { starts += 10; } blockUntil(false); } orElse {}
    try { atomic { async { starts += 100; } throw 0; } } catch {}
    t.join();
    await new Promise((done) => setTimeout(done, 1));
    console.log(starts);`,
    ["1"],
  );

  prints(
    "takes blocks that await, return, and close over this, arguments and loop variables",
    `
    class A { #x = 5; m() { return async { return (await this.#x) + arguments[0]; }; } }
    const tasks = [new A().m(1)];
    for (let i = 0; i < 2; i++) tasks.push(async { yield; return i; });
    console.log(...(await Promise.all(tasks)));`,
    ["6 0 1"],
  );

  prints(
    "forks built-ins, bound and uncompiled functions, and refuses what is no function",
    `
    import { twice } from "plain";
    function wait(a, b) { yield; return this + a + b; }
    console.log((async Math.max(1, 2)).join(), (async twice(4)).join(), (async wait.call("a", "b", "c")).join());
    const bound = wait.bind("x", "y"), o = {};
    console.log((async bound("z")).join());
    try { async o.missing(); } catch (error) { console.log(error.name); }`,
    ["2 8 abc", "xyz", "TypeError"],
    { plain: "exports.twice = (x) => 2 * x" },
  );

  prints(
    "works in constructors, getters, fields, default parameters and generators",
    `
    class A { a = async { return 1; }; constructor() { this.b = async { return 2; }; } get c() { return async { return 3; }; } }
    function d(t = async { return 4; }) { return t; }
    function* e() { yield async { return 5; }; }
    const o = new A();
    console.log(o.a.join(), o.b.join(), o.c.join(), d().join(), e().next().value.join());`,
    ["1 2 3 4 5"],
  );
});

describe("blockUntil", () => {
  prints(
    "runs only the last fragment again, and shows its output once",
    `
    let first = 0, turn = 0;
    async { for (let i = 0; i < 3; i++) { turn++; yield; } }
    first++;
    yield;
    console.log("once", first);
    blockUntil(turn === 3);`,
    ["once 1"],
  );

  prints(
    "works beneath native frames, and is hidden from catch and finally",
    `
    let open = 0, seen = "";
    async { for (let i = 0; i < 3; i++) { yield; open++; } }
    class Gate { constructor() { blockUntil(open >= 2); } get wide() { blockUntil(open >= 3); return "wide"; } }
    yield;
    try { [1].forEach(() => blockUntil(open >= 1)); seen += new Gate().wide; } catch { seen += "caught"; } finally { seen += "!"; }
    console.log(seen);`,
    ["wide!"],
  );

  prints(
    "is not swallowed by uncompiled code that catches everything",
    `
    import { quietly } from "plain";
    import { pure } from "ame-lang/std";
    pure(quietly);
    let open = false;
    async { yield; open = true; }
    yield;
    quietly(() => blockUntil(open));
    console.log(open);`,
    ["true"],
    { plain: "exports.quietly = (f) => { try { f(); } catch {} }" },
  );

  prints(
    "wakes on what was read anywhere in the fragment, not only in the condition",
    `
    const box = { n: 0 };
    async { yield; box.n = 1; }
    yield;
    const copy = box.n;
    blockUntil(copy === 1);
    console.log(copy);`,
    ["1"],
  );

  prints(
    "loses no wake-up among many waiters",
    `
    let turn = 0;
    const order = [], tasks = [];
    for (let i = 19; i >= 0; i--) tasks.push(async { blockUntil(turn === i); order.push(i); turn++; });
    await Promise.all(tasks);
    console.log(order.every((n, i) => n === i), turn);`,
    ["true 20"],
  );
});

describe("unprotected", () => {
  prints(
    "commits first, runs once, and is not undone by a later retry",
    `
    let runs = 0, open = false;
    async { yield; yield; open = true; }
    console.log("before");
    unprotected { runs++; console.log("inside"); }
    blockUntil(open);
    unprotected { console.log(runs); }`,
    ["before", "inside", "1"],
  );

  prints(
    "awaits in a plain function, and is left by return, break, continue and throw",
    `
    function f(how) {
      for (let i = 0; i < 2; i++) unprotected {
        const v = await Promise.resolve(i);
        if (how === "return") return v;
        if (how === "break") break;
        if (how === "continue") continue;
        await Promise.reject(new Error("thrown"));
      }
      return how;
    }
    let x = 0;
    for (const how of ["return", "break", "continue", "throw"]) {
      try { console.log(f(how)); } catch (error) { console.log(error.message); }
      atomic { x++; blockUntil(false); } orElse {}
    }
    console.log(x);`,
    ["0", "break", "continue", "thrown", "0"],
  );

  prints(
    "waits in blockUntil without undoing, also in functions that it calls",
    `
    let stage = 0, before = 0;
    function waitFor(n) { before++; blockUntil(stage >= n); }
    unprotected {
      async { stage = 1; yield; yield; stage = 2; }
      waitFor(1);
      waitFor(2);
      console.log(before, stage);
    }`,
    ["2 2"],
  );

  prints(
    "lets others run at yield, nests, and stays unprotected after an inner block",
    `
    let ran = false, n = 0;
    function inner() { unprotected { await 0; } }
    unprotected {
      async { ran = true; }
      while (!ran) yield;
      inner();
      n++;
      const t = async { return 7; };
      console.log(t.value, n, t.join());
    }`,
    ["7 1 7"],
  );

  prints(
    "waits for a task's value in a function that it calls",
    `
    const valueOf = (task) => task.value;
    unprotected {
      console.log(valueOf(async { yield; return 1; }));
      const { value } = async { yield; return 2; };
      console.log(value);
    }`,
    ["1", "2"],
  );

  prints(
    "runs for await",
    `
    async function* numbers() { yield 1; await 0; yield 2; }
    function sum() { let s = 0; unprotected { for await (const n of numbers()) s += n; } return s; }
    console.log(sum());`,
    ["3"],
  );
});

describe("atomic", () => {
  prints(
    "is one fragment in unprotected code, and may block there",
    `
    let n = 0, open = false, before = 0;
    const tasks = [1, 2, 3].map(() => async { unprotected { for (let i = 0; i < 5; i++) atomic { n = n + 1; } } });
    async { blockUntil(n === 15); open = true; }
    unprotected {
      before++;
      let local = 0;
      atomic { local++; blockUntil(open); console.log(n, local); }
      console.log(before);
    }`,
    ["15 1", "1"],
  );

  const LEAVING = `
    let x = 0, local = 0;
    function f() { atomic { x++; return "returned"; } }
    console.log(f());
    for (let i = 0; i < 3; i++) atomic { x++; if (i === 0) continue; break; }
    try { atomic { x = 100; local = 1; console.log("dropped"); throw new Error("out"); } } catch (e) { console.log(e.message); }
    atomic { x++; try { atomic { x = 200; throw 0; } } catch {} x++; }
    try { atomic { atomic { x = 300; } throw 0; } } catch {}
    atomic { try { x++; throw 0; } catch {} }
    console.log(x, local);`;
  const LEFT = ["returned", "out", "6 0"];
  prints("is undone by an exception alone, in a fragment", LEAVING, LEFT);
  prints("is undone by an exception alone, in unprotected code", `unprotected { ${LEAVING} }`, LEFT);
  prints("is undone by an exception alone, in a callback", `setTimeout(() => { ${LEAVING} });`, LEFT);
  prints("is undone by an exception alone, in an async function", `(async () => { ${LEAVING} })();`, LEFT);

  const THROWING = `
    const old = { n: 0 };
    class Refusal extends Error { #why; constructor() { super("no"); this.#why = "full"; this.tags = []; } get why() { return this.#why; } }
    try {
      atomic {
        const error = new Refusal();
        old.n = 1;
        error.tags.push("a", "b");
        error.map = new Map();
        error.map.set("k", { deep: [] });
        error.map.get("k").deep[0] = 1;
        error.old = old;
        let count = 0;
        error.count = () => count;
        atomic { count++; error.inner = true; }
        throw error;
      }
    } catch (e) {
      console.log(e.message, e.why, e.tags.join(), e.map.get("k").deep[0], e.old.n, e.count(), e.inner);
    }`;
  const THROWN = ["no full a,b 1 0 1 true"];
  prints("keeps the contents of a thrown value, in a fragment", THROWING, THROWN);
  prints("keeps the contents of a thrown value, in unprotected code", `unprotected { ${THROWING} }`, THROWN);
  prints("keeps the contents of a thrown value, in a callback", `setTimeout(() => { ${THROWING} });`, THROWN);

  prints(
    "keeps a thrown value that was filled in after many other objects",
    `
    try {
      atomic {
        const list = [];
        for (let i = 0; i < 20000; i++) { const item = {}; list.push(item); item.i = i; }
        throw list;
      }
    } catch (list) { console.log(list.length, list[0].i, list[19999].i); }`,
    ["20000 0 19999"],
    { under: IN_ORDER },
  );

  prints(
    "keeps what was added to an error that the engine made, or an older one",
    `
    const older = new Error();
    let x = 0;
    try { atomic { try { null.y; } catch (e) { x++; e.message = "in context"; x++; e.id = 7; throw e; } } } catch (e) { console.log(e.message, e.id, x); }
    try { atomic { x++; older.code = 1; throw older; } } catch (e) { console.log(e.code, x); }
    atomic { try { atomic { older.code = 2; throw older; } } catch {} blockUntil(false); } orElse { console.log(older.code); }`,
    ["in context 7 0", "1 0", "1"],
  );

  prints(
    "does not undo a task that throws outside it",
    `
    let x = 0;
    const t = async { try { x++; throw new Error("late"); } finally { x += 10; } };
    try { t.join(); } catch (error) { console.log(error.message, x); }`,
    ["late 11"],
  );
});

describe("orElse", () => {
  const CHOOSING = `
    let x = 0, local = 0;
    x++;
    atomic { x += 10; local++; atomic { x += 100; } console.log("dropped"); blockUntil(false); }
    orElse { x += 20; atomic { blockUntil(false); } orElse { blockUntil(false); } }
    orElse { x += 30; } orElse { x += 40; }
    try { atomic { x = -1; throw new Error("no second try"); } orElse { x = -2; } } catch (e) { console.log(e.message); }
    try { atomic { blockUntil(false); } orElse { x = -3; throw new Error("undone too"); } } catch (e) { console.log(e.message); }
    atomic { try { [0].map(blocks); } finally { x = -4; } } orElse {}
    function blocks() { blockUntil(false); }
    console.log(x, local);`;
  const CHOSEN = ["no second try", "undone too", "31 0"];
  prints("undoes each blocked alternative alone, in a fragment", CHOOSING, CHOSEN);
  prints("undoes each blocked alternative alone, in unprotected code", `unprotected { ${CHOOSING} }`, CHOSEN);
  prints("undoes each blocked alternative alone, in a callback", `setTimeout(() => { ${CHOOSING} });`, CHOSEN);

  prints(
    "catches a block in a callee that was switched out",
    `
    const o = { n: 0 };
    function inner() { for (let i = 0; i < 20; i++) o.n++; blockUntil(false); }
    function outer() { try { inner(); } finally { o.n = -1; } }
    atomic { outer(); } orElse { console.log(o.n); }`,
    ["0"],
    { under: ["weak-rollback", "optimistic", "buffered"].map((mode) => ({ mode, seed: 1 })) },
  );

  for (const [place, wrap] of [
    ["a fragment", (s) => s],
    ["unprotected code", (s) => `unprotected { ${s} }`],
  ]) {
    prints(
      `waits on what any alternative read, in ${place}`,
      `
      import { sleep } from "ame-lang/std";
      for (const key of ["a", "b", "c"]) {
        const s = { a: false, b: false, c: false };
        async { sleep(1); s[key] = true; }
        yield;
        ${wrap(`atomic { blockUntil(s.a); console.log("a"); } orElse { blockUntil(s.b); console.log("b"); } orElse { blockUntil(s.c); console.log("c"); }`)}
      }`,
      ["a", "b", "c"],
    );
  }

  prints(
    "waits on a first alternative that gave way, when the fragment blocks later",
    `
    let a = false;
    async { yield; yield; a = true; }
    yield;
    let got;
    atomic { blockUntil(a); got = "first"; } orElse { got = "second"; }
    blockUntil(got === "first");
    console.log(got);`,
    ["first"],
  );

  prints(
    "races tasks by their values",
    `
    const never = (async { blockUntil(false); }).unref(), soon = async { yield; return "soon"; };
    yield;
    atomic { console.log(never.value); } orElse { console.log(soon.value); }`,
    ["soon"],
  );
});
