import { describe, expect, test } from "vitest";
import { BYSTANDER, GATE, linesOf, run, runPlain, RUNS } from "./support.js";

const LIBRARY = `
export function* letters() { yield* "abcd"; }
export function counter() {
  const result = { value: 0, done: false };
  return { [Symbol.iterator]() { return this; }, next: () => (result.done = ++result.value > 4, result) };
}`;

const SOURCES = [
  "[1, 2, 3, 4]",
  "'a😀cd'",
  "new Uint8Array([1, 2, 3, 4])",
  "new Set([1, 2, 3, 4])",
  "new Map([[1, 2], [3, 4], [5, 6], [7, 8]])",
  "new Map([[1, 2], [3, 4], [5, 6], [7, 8]]).values()",
  "[1, 2, 3, 4].entries()",
  "'abcd'.matchAll(/./g)",
  "(function () { return arguments; })(1, 2, 3, 4)",
  "new URLSearchParams('a=1&b=2&c=3&d=4')",
  "(function* () { yield* [1, 2, 3, 4]; })()",
  "({ i: 0, [Symbol.iterator]() { return this; }, next() { return { value: this.i, done: this.i++ > 3 }; } })",
];

// `boundary()` ends a fragment, and `retry()` makes the fragment start again, once. In plain JavaScript they do nothing.
const uses = (source) => `{
  const seen = [];
  boundary();
  let count = 0;
  for (const value of ${source}) {
    seen.push(value);
    if (++count % 2) boundary();
    else retry();
  }
  retry();
  const held = (${source})[Symbol.iterator]();
  boundary();
  const first = held.next().value;
  retry();
  boundary();
  const others = Array.from(held);
  retry();
  const again = (${source})[Symbol.iterator]();
  boundary();
  const [head, ...tail] = again;
  retry();
  console.log(JSON.stringify([seen, first, others, head, tail]));
}`;

const CHANGING = `{
  const map = new Map([..."abcdef"].map((key) => [key, 0])), seen = [];
  for (const [key, visits] of map) {
    boundary();
    seen.push(key);
    map.delete(key);
    if (visits < 2) map.set(key, visits + 1);
    if (key === "b") map.delete("d");
    retry();
  }
  const record = { a: 1, b: 2, c: 3, __proto__: { d: 4 } };
  for (const key in record) {
    seen.push(key);
    retry();
    boundary();
    delete record.b;
  }
  const list = [1];
  for (const n of list) {
    boundary();
    if (n < 4) list.push(n + 1);
    retry();
  }
  console.log(seen.join(), list.join());
}`;

const PROTOCOL = `{
  const log = [];
  const make = (overrides) => ({
    [Symbol.iterator]: () => ({
      next: () => (log.push("next"), { done: false, value: 1 }),
      return: () => (log.push("return"), {}),
      ...overrides,
    }),
  });
  const attempts = [
    () => { for (const _ of make()) break; },
    () => { for (const _ of make()) throw new RangeError(); },
    () => { for (const _ of make({ return() { throw new SyntaxError(); } })) throw new RangeError(); },
    () => { for (const _ of make({ return() { throw new SyntaxError(); } })) break; },
    () => { for (const _ of make({ return: () => 1 })) break; },
    () => { for (const _ of make({ next: () => 1 })); },
    () => { const [a = 1] = make({ next() { throw new RangeError(); } }); },
    () => { const [a = 1, b = 2] = make({ next: () => (log.push("next"), { done: true }) }); },
    () => { const [] = make(); },
    () => { const [, a] = make(); },
    () => { [...null]; },
    () => { const { ...rest } = undefined; },
  ];
  for (const attempt of attempts) {
    try { attempt(); } catch (error) { log.push(error.name); }
    console.log(log.splice(0).join());
  }
}`;

const PLAIN = "const boundary = () => {}, retry = () => {};";
const RETRYING = `${GATE}${BYSTANDER}
let closed = { open: true };
function boundary() { closed = gate(); }
function retry() { pass(closed); }`;

describe.each(Object.entries(RUNS))("in %s", (_, flags) => {
  test("iterations go on after a retry as if there had been none", async () => {
    const body = SOURCES.map(uses).join("\n") + CHANGING + PROTOCOL;
    const [expected, actual] = await Promise.all([
      linesOf(runPlain(PLAIN + body)),
      linesOf(run(`${RETRYING}${body}; over = true;`, flags)),
    ]);
    expect(actual).toEqual(expected);
  });
});

test("a library's iterator is replayed after a retry, with a warning", async () => {
  const { stdout, stderr } = await run(
    `import { letters, counter } from "./library.mjs";
    ${RETRYING}
    for (const source of [letters(), counter()]) {
      const seen = [];
      boundary();
      for (const value of source) {
        seen.push(value);
        retry();
        if (seen.length === 2) boundary();
      }
      console.log(seen.join());
    }
    over = true;`,
    [],
    { "library.mjs": LIBRARY },
  );
  expect(stdout).toBe("a,b,c,d\n1,2,3,4\n");
  expect(stderr).toContain("after calling uncompiled code");
});

test("a loop that retries skips what another task deleted meanwhile, and sees what it added", async () => {
  const program = `
    const set = new Set([1, 2, 3]);
    let open = false;
    for (const n of set) {
      if (n === 1) {
        async { set.delete(2); set.delete(3); set.add(4); set.add(3); open = true; };
        yield;
      } else blockUntil(open);
      console.log(n);
    }
    const order = new Set("abc");
    order.forEach((key) => {
      atomic { order.delete("a"); blockUntil(false); } orElse { console.log(key); }
    });`;
  expect(await linesOf(run(program))).toEqual(["1", "4", "3", "a", "b", "c"]);
});
