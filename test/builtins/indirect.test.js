// I/O and reads that a built-in reaches by a way which no call in the text shows.
import { expect, test } from "vitest";
import { run, RUNS } from "./support.js";

const IMPORTS = `import fs from "node:fs";
  import { scheduler } from "node:timers/promises";
  import { format, inspect, isDeepStrictEqual, promisify } from "node:util";`;

test("I/O is irrevocable whoever has bound or promisified it, and whatever calls it", async () => {
  const plain = `${IMPORTS}
    export const bound = fs.existsSync.bind(fs), twice = bound.bind(null), later = setImmediate.bind(null, () => {});
    export const access = promisify(fs.access), exists = promisify(fs.exists), open = fs.promises.access.bind(null);
    export const namesake = function existsSync() {}.bind(null);`;
  const calls = [
    ...["bound", "twice", "later", "access", "exists", "open"].map((name) => `plain.${name}(".")`),
    'promisify(fs.access.bind(fs))(".")',
    "JSON.stringify({ toJSON: look })",
    "`${{ toString: look }}`",
    'Object.defineProperty({}, "x", { get: look }).x',
    'Object.defineProperty({}, "x", { set: look }).x = 1',
    "scheduler.wait(1)",
    "plain.namesake()",
  ];
  const source = `${IMPORTS}
    import * as plain from "./plain.mjs";
    const look = fs.existsSync.bind(fs, ".");
    for (const call of [${calls.map((it) => `() => ${it}`)}]) {
      yield;
      try { atomic { call(); blockUntil(false); } orElse { console.log("undone"); } } catch (error) { console.log(error.code); }
    }`;
  const { stdout, stderr } = await run(source, [], { "plain.mjs": plain });
  expect(stdout.trim().split("\n")).toEqual([...calls.slice(1).map(() => "block-after-irrevocable"), "undone"]);
  expect(stderr.match(/warning/g)).toHaveLength(1);
});

/** A value that leads to `inner`, and a read of it. */
const READS = [
  ["({ get inner() { return inner; } })", "structuredClone(x).inner.n"],
  ["Object.freeze({ get inner() { return inner; } })", "structuredClone(x).inner.n"],
  ["({ get a() { return { get b() { return inner; } }; } })", "isDeepStrictEqual(x, { a: { b: { n: 0 } } })"],
  ["({ get inner() { return inner; } })", "inspect(x, { getters: true })"],
  ["new (class { [inspect.custom]() { return inner; } })()", "inspect([x])"],
  ["({ toJSON: () => inner })", 'format("%j", x)'],
  ["new Proxy({ inner }, {})", "inspect(x)"],
  ["Object.create(inner)", 'new Intl.NumberFormat("en", x).format(1)'],
  ["inner.list", '({ "": 1, 1: 2 })[x]'],
];

test.each(Object.keys(RUNS))(
  "what a built-in reads through the program's own functions wakes it in %s",
  async (mode) => {
    const source = `${IMPORTS}
    for (const make of [${READS.map(([value, read]) => `(inner, x = ${value}) => () => ${read}`)}]) {
      const inner = Object.defineProperty({ n: 0 }, "list", { value: [] }), read = make(inner), first = read();
      async { for (let i = 0; i < 20; i++) yield; inner.n++; inner.minimumFractionDigits = 1; inner.list.push(1); }
      yield;
      blockUntil(read() !== first);
    }
    let calls = 0;
    const counted = { get n() { return ++calls; } }, { get } = Object.getOwnPropertyDescriptor(counted, "n");
    console.log(structuredClone(counted).n, calls, Object.getOwnPropertyDescriptor(counted, "n").get === get);`;
    const { status, stdout, stderr } = await run(source, RUNS[mode]);
    expect({ status, stdout }, stderr).toEqual({ status: 0, stdout: "1 1 true\n" });
  },
);

test("a rollback past a module that stays loaded gives advice that fits", async () => {
  const files = { "late.ame": "export {};" };
  const late = `import { createRequire } from "node:module";
    const require = createRequire(import.meta.url);
    atomic { require("./late.ame"); blockUntil(false); } orElse {}`;
  expect((await run(late, [], files)).stderr).toContain("stays loaded, so load that earlier");
});
