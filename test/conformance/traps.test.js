// Faults that other transactional memories have shipped. Those of compilers are in meaning-cases.js.
import { describe, expect, test } from "vitest";
import { runCompiled } from "../support/realm.js";

async function printed(source, options) {
  const { output, ...rest } = await runCompiled(`import { pure, sleep } from "ame-lang/std";\n${source}`, options);
  expect(rest).toEqual({ error: undefined, warnings: [], blocked: null });
  return output.join("\n");
}

/** `count()` is not undone, so it tells how often something has run. */
function counter() {
  let calls = 0;
  return { count: () => ++calls };
}

const SEEDS = [1, 2, 3, 4, 5, 6];

describe.each(["strong", "weak-rollback", "optimistic", "buffered", "cshf"])("in %s", (mode) => {
  test("orElse keeps the writes from before it", async () => {
    const source = `
      const o = { n: 0 }; let shared = 0, local = 0; const see = () => shared;
      yield;
      o.n = shared = local = 1;
      atomic { o.n = shared = local = 2; blockUntil(false); } orElse { console.log(o.n, see(), local); }`;
    expect(await printed(source, { mode })).toBe("1 1 1");
  });

  test("orElse undoes an inner transaction that had finished", async () => {
    const source = `
      const list = []; let n = 0;
      function inner() { atomic { list.push(1); n++; async console.log("forked"); } }
      yield;
      atomic { inner(); atomic { blockUntil(false); } orElse { inner(); } blockUntil(false); }
      orElse { console.log(list.length, n); }`;
    expect(await printed(source, { mode })).toBe("0 0");
  });

  test("orElse waits on what its first alternative read", async () => {
    const source = `
      let a = false, b = false;
      async { sleep(2); a = true; }
      yield;
      atomic { blockUntil(a); console.log("a"); } orElse { blockUntil(b); console.log("b"); }`;
    expect(await printed(source, { mode })).toBe("a");
  });

  test("a commit between a read and the parking of its reader is not lost", async () => {
    const source = `
      let ready = false, own = 0;
      const reader = async { const seen = ready; own++; own++; own++; blockUntil(seen); };
      async { ready = true; }
      reader.join();
      console.log(own);`;
    for (const seed of SEEDS) expect(await printed(source, { mode, seed })).toBe("3");
  });

  test("a woken task is no longer woken by what it waited on before", async () => {
    const source = `
      pure(count);
      let a = false, b = 0, last = false;
      const task = async { blockUntil(b < 0 || a); yield; count(); blockUntil(last); };
      sleep(1); a = true; sleep(1);
      const before = count();
      for (let i = 0; i < 5; i++) { b++; a = !a; sleep(1); }
      console.log(count() - before - 1);
      last = true;`;
    expect(await printed(source, { mode, globals: counter() })).toBe("0");
  });

  test("a retry does not see an iterator that the first attempt advanced", async () => {
    const source = `
      let open = false;
      function* numbers() { yield 1; yield 2; yield 3; }
      const iterators = [numbers(), [1, 2, 3].values(), new Set([1, 2, 3]).values(), "123"[Symbol.iterator]()];
      async { sleep(1); open = true; }
      for (const x of new Set(["a", "b", "c"])) {
        if (x === "a") yield;
        const values = iterators.map((it) => it.next().value);
        if (x === "b") blockUntil(open);
        console.log(x, values.join(""));
      }`;
    expect(await printed(source, { mode })).toBe("a 1111\nb 2222\nc 3333");
  });

  test("an undone delete keeps the order of keys", async () => {
    const source = `
      const o = { a: 1, b: 2, c: 3 }, map = new Map(Object.entries(o)), set = new Set("abc");
      yield;
      atomic { delete o.a; o.a = 0; map.delete("b"); set.delete("a"); blockUntil(false); } orElse {}
      console.log([...Object.keys(o), ...map.keys(), ...set].join(""));`;
    expect(await printed(source, { mode })).toBe("abcabcabc");
  });

  test("an async generator's return leaves an atomic block normally", async () => {
    const source = `
      let n = 0;
      async function* g() { atomic { return Promise.resolve(++n); } }
      console.log((await g().next()).value, n);`;
    expect(await printed(source, { mode })).toBe("1 1");
  });

  test("exceptions leave no nesting behind", async () => {
    const source = `
      let n = 0, open = false;
      const endless = () => endless() + 1;
      const fails = [
        () => { atomic { atomic { n++; throw 1; } } },
        () => [0].forEach(() => { atomic { n++; throw 1; } orElse {} }),
        () => { unprotected { atomic { n++; throw 1; } } },
        () => { atomic { n++; fails.yields(); } },
        () => { atomic { n++; endless(); } },
      ];
      fails.yields = () => { yield; };
      for (const fail of fails) try { fail(); } catch { yield; }
      async { sleep(1); open = true; }
      yield;
      n += 10;
      blockUntil(open);
      console.log(n);`;
    expect(await printed(source, { mode })).toBe("10");
  });
});

describe.each(["optimistic", "buffered", "cshf"])("when fragments overlap, in %s", (mode) => {
  const zombie = (action) => `
    let x = 0, y = 0;
    async { for (let i = 0; i < 5; i++) { x++; y++; yield; } }
    const reader = async { for (let i = 0; i < 5; i++) { if (x !== y) ${action}; yield; } };
    reader.join();
    console.log("done");`;

  test.each(["for (;;)", "throw new Error('a zombie')"])("a zombie gets nowhere with `%s`", async (action) => {
    for (const seed of SEEDS) expect(await printed(zombie(action), { mode, seed })).toBe("done");
  });

  test("two long transactions do not restart each other for ever", async () => {
    const source = `
      const cells = new Array(200).fill(0);
      const up = async { for (let i = 0; i < 200; i++) cells[i]++; };
      const down = async { for (let i = 199; i >= 0; i--) cells[i]++; };
      up.join(); down.join();
      console.log(new Set(cells));`;
    for (const seed of SEEDS.slice(0, 3)) expect(await printed(source, { mode, seed })).toBe("Set(1) { 2 }");
  });
});
