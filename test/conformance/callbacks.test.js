// Callbacks of built-ins that wait, and other places where compiled code has to give what the engine's own would.
import { describe, expect, test } from "vitest";
import { runCompiled, runPlain } from "../support/realm.js";
import { runWithRetries } from "./generate/index.js";

const SOURCES = [
  "[3, , 0, 5]",
  "[]",
  "Object.assign([1, 2], { constructor: undefined })",
  "Sub.of(1, 0)",
  "[[1], [2, [3]]]",
];
const METHODS = "forEach map filter flatMap find findIndex findLast findLastIndex some every".split(" ");
const CALLS = [
  ...SOURCES.flatMap((list) => METHODS.map((name) => `${list}.${name}(visit, self)`)),
  ...SOURCES.flatMap((list) =>
    ["reduce(visit)", "reduceRight(visit)", "reduce(visit, undefined)"].map((call) => `${list}.${call}`),
  ),
  ...["new Map([[1, 2], [3, 4]])", "new Set([1, 2])"].map((it) => `${it}.forEach(visit, self)`),
  ...['"ab"', "{ length: 2, 0: 7 }", "new Set([4])", "[1, , 2].values()"].map((it) => `Array.from(${it}, visit, self)`),
  "[1, 2, 3].map((n, i, all) => (all.pop(), visit(n)))",
  "new Set([1]).forEach((n, _, all) => (n < 3 && all.add(n + 1), visit(n)))",
  ...METHODS.map((name) => `[].${name}.call({ length: "3.5", 0: 1, 2: 0 }, visit, self)`),
  "[1, 2].map(visit.bind(self, 0))",
  'Array.from({ [Symbol.iterator]: () => ({ next: () => ({}), return: () => seen.push("closed") && {} }) }, () => { visit(); throw 1; })',
];

const program = (wait) => `
  let gate = 0;
  const seen = [], self = { name: "self" };
  class Sub extends Array {}
  function visit(...args) { seen.push(this?.name, args.length, args[0], args[1]); ${wait} return args[0]; }
  for (const call of [${CALLS.map((it) => `() => ${it}`).join(",\n")}]) {
    try { const result = call(); console.log(result?.constructor.name, JSON.stringify([result, Object.keys(result ?? 0), seen])); }
    catch (error) { console.log(String(error), JSON.stringify(seen)); }
    seen.length = 0;
  }`;

test.each([{ mode: "strong" }, { mode: "strong", seed: 1 }, { mode: "optimistic" }, { mode: "buffered", seed: 2 }])(
  "callbacks that yield and block give what plain ones do with %j",
  async (options) => {
    const wait = "yield; seen.push(0); blockUntil(gate < 0 || !refuses(() => gate++)); seen.pop();";
    const source = `import { pure } from "ame-lang/std"; pure(refuses); ${program(wait)}`;
    const { output, retries, error } = await runWithRetries(source, 1, options);
    expect({ output, error }).toEqual(await runPlain(program("")));
    expect(retries).toBeGreaterThan(0);
  },
);

async function printed(source, options) {
  const { output, ...rest } = await runCompiled(source, options);
  expect(rest).toEqual({ error: undefined, warnings: [], blocked: null });
  return output;
}

describe.each([{ mode: "strong" }, { mode: "optimistic" }, { mode: "buffered" }])("with %j", (options) => {
  test("a callback that cannot wait keeps the engine's own method", async () => {
    const source =
      "const trace = () => new Error(), via = (f) => [1].map(f)[0].stack; console.log(/Array\\.map/.test(via(() => 1 && { stack: new Error().stack })));";
    expect(await printed(source, options)).toEqual(["true"]);
  });

  test.each([
    ["at every depth", "function runaway() { atomic { o.n++; runaway(); } }", "o.n"],
    [
      "with alternatives",
      "function runaway() { atomic { blockUntil(false); } orElse { list.push(0); map.set(map.size, 0); runaway(); } }",
      "list.length + map.size",
    ],
    [
      "at the bottom alone",
      "function runaway() { try { atomic { o.n++; list.unshift(0); throw 0; } } catch (error) { if (error) throw error; } runaway(); }",
      "o.n + list.length",
    ],
  ])("an atomic block is undone when the stack overflows, %s", async (_, runaway, left) => {
    const source = `const o = { n: 0 }, list = [], map = new Map(); ${runaway}
      try { runaway(); } catch (error) { console.log(error.name, ${left}); } yield; console.log(${left});`;
    expect(await printed(source, options)).toEqual(["RangeError 0", "0"]);
  });

  test("a subclass's fields on an older object are undone, and can be put on again", async () => {
    const source = `
      function Given(object) { return object; }
      class Stamp extends Given { #n = 1; added = this.#n++; f = () => {}; static of(it) { return #n in it && it.#n; } }
      const Loose = class extends (0, Given) { kept = 2; other; };
      const old = { kept: 1 };
      yield;
      atomic { new Stamp(old); new Loose(old); blockUntil(false); } orElse { console.log(old, Stamp.of(old)); }
      new Stamp(old);
      console.log(old.added, old.f.name, Stamp.of(old));
      try { new Stamp(old); } catch (error) { console.log(error.name); }`;
    expect(await printed(source, options)).toEqual(["{ kept: 1 } false", "1 f 2", "TypeError"]);
  });

  test("private fields that cannot be taken off an older object are refused", async () => {
    const source = `const old = {}, Base = (() => function () { return old; })(); class Stamp extends Base { #n; }
      yield; try { atomic { new Stamp(); blockUntil(false); } orElse {} } catch (error) { console.log(error.code); }`;
    expect(await printed(source, options)).toEqual(["block-after-irrevocable"]);
  });

  test.each(["`${grid}`", 'grid + ""', "`${[error]}`", "`${holder}`"])(
    "a task that converted %s is woken",
    async (text) => {
      const source = `const grid = [[0]], error = new Error("0"), holder = {}, before = ${text};
      async { yield; grid[0][0] = error.message = 1; holder.toString = () => "1"; }
      yield; blockUntil(${text} !== before); console.log("woke");`;
      expect(await printed(source, options)).toEqual(["woke"]);
    },
  );
});

test("a generator method is a generator function", async () => {
  const source = `const key = "b"; class A { *a() {} static *[key]() {} }
    for (const it of [A.prototype.a, A.b, { *c() {} }.c, { *[key]() {} }.b, { *d() {}, d() {} }.d]) console.log(it.constructor.name, "prototype" in it);`;
  expect(await printed(source)).toEqual((await runPlain(source)).output);
});
