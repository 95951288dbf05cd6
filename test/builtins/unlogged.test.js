// A fragment that has stopped its log calls most built-ins directly, once a call site has met them.
import { expect, test } from "vitest";
import { runCompiled, runPlain } from "../support/realm.js";

const globals = ({ runtime }) => ({ isUnlogged: () => runtime.registers.watch >= 0 });

const CHANGES = [
  ["[1]", "it.length", "it.push(2)"],
  ["[1]", "it[1]", "it.push.apply(it, [2])"],
  ["[1, 2]", "it[1]", "it.pop()"],
  ["[1, 2]", "it[1]", "it.length = 1"],
  ["[1, 2]", "it[0]", "it.shift()"],
  ["[1, 2]", "Object.keys(it).length", "it.unshift(0)"],
  ["[1, 2]", "it.join()", "it.splice(0, 1, 5)"],
  ["[1, 2]", "it[0]", "it.reverse()"],
  ["[1, 2]", "it.includes(7)", "it.fill(7)"],
  ["[1, 2]", "it[0]", "it.sort((a, b) => b - a)"],
  ["({ length: 0 })", "it.length", "Array.prototype.push.call(it, 1)"],
  ["({ length: 0 })", "it.length", "it.length = 1"],
  ["({ a: 1 })", "it.a", "Object.assign(it, { a: 2 })"],
  ["({ a: 1 })", "Object.keys(it).length", "Object.assign(it, { b: 2 })"],
  ["Object.create({ a: 1 })", "it.a", "Object.assign(Object.getPrototypeOf(it), { a: 2 })"],
  ["({ a: 1 })", "it.a", "delete it.a"],
  ["({ a: 1 })", "Object.keys(it).length", "delete it.a"],
  ["({ a: 1 })", "{ let n = 0; for (const key in it) n++; return n; }", "it.b = 1"],
  ["({})", "it[Symbol.species]", "it[Symbol.species] = 1"],
  ["new Date(0)", "it.getTime()", "it.setUTCFullYear(2000)"],
  ["new Date(0)", "+it", "it.setTime(5)"],
  ["new Uint8Array(4)", "it[1]", "it.fill(3)"],
  ["new Uint8Array(4)", "it[1]", "it.set([1, 2])"],
  ["new Uint8Array(4)", "it[0]", "new DataView(it.buffer).setInt8(0, 1)"],
  ["/a/g", "it.lastIndex", "it.exec('aaaaa')"],
  ["/a/y", "it.lastIndex", "it.test('aaaaa')"],
  ["/a/y", "it.lastIndex", "'aaaaa'.match(it)"],
  ["/a/y", "it.lastIndex", "'aaaaa'.replace(it, () => 'b')"],
  ["[]", "it.length", "'a'.replace(/a/, it.push.bind(it))"],
  ["new Map()", "it.get('a')", "it.set('a', 1)"],
  ["new Map([[1, 2]])", "it.size", "it.clear()"],
  ["new Set([1])", "it.has(1)", "it.delete(1)"],
  ["new Set([1])", "[...it].length", "it.add(2)"],
];

test("a change that is made there wakes whoever read it", async () => {
  const block = ([made, read, change], index) => `{
    const read = (it) => ${read}, change = (it) => { ${change}; };
    const it = ${made}, before = read(it);
    const waiter = async { blockUntil(read(it) !== before); };
    yield;
    for (const target of [${made}, ${made}, it]) change(target);
    if (!isUnlogged()) console.log("logged");
    yield;
    waiter.join();
    console.log(${index});
  }`;
  const source = `import { pure } from "ame-lang/std";\npure(isUnlogged);\n${CHANGES.map(block).join("\n")}`;
  const { output, ...rest } = await runCompiled(source, { globals });
  expect(output.map((index) => CHANGES[index])).toEqual(CHANGES);
  expect(rest).toEqual({ error: undefined, warnings: [], blocked: null });
});

test("a for…in and an apply mean the same whether or not a task is suspended in them", async () => {
  const program = (pause) => `
    function pause(value) { ${pause} return value; }
    const forward = function () { return pause.apply(this, arguments); };
    const object = Object.assign(Object.create({ z: 0 }), { a: 1, b: 2, c: 3, d: 4 });
    const later = [];
    outer: for (const key in object) {
      later.push(() => key);
      if (forward(key) === "a") delete object.b;
      for (var inner in [7, 8]) if (pause.apply(null, [key]) === "c") continue outer;
      console.log(key, inner);
    }
    for (const key in null) console.log(key);
    console.log(later.map((get) => get()).join());`;
  const { output } = await runPlain(program(""));
  for (const pause of ["", "yield;"]) expect((await runCompiled(program(pause))).output).toEqual(output);
});
