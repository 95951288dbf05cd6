// Dependencies that the program's text does not show. In each, two tasks give another outcome in each order.
import { expect, test } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";

test.each([
  ["const p = {}, o = Object.create(p);", "p.k = 1", "for (const k in o) console.log(k)"],
  [
    "class A {} const o = new A();",
    'Object.defineProperty(A.prototype, "k", { set() { console.log(1); } })',
    "o.k = 1",
  ],
  ["const o = {};", "o.then = (resolve) => resolve(1)", "console.log(typeof (await o))"],
  ["const a = [1];", "a[Symbol.iterator] = function* () {}", "console.log(...a)"],
  ["function F() {}", "F.prototype = { k: 1 }", "console.log(new F().k)"],
  ["class A {} const o = new A();", 'A.prototype[Symbol.toStringTag] = "Z"', "console.log(`${o}`)"],
  ["", "String.prototype.hidden = 1", 'console.log("a".hidden)'],
  [
    "const b = new ArrayBuffer(4), view = new Uint8Array(b);",
    "structuredClone(b, { transfer: [b] })",
    "console.log(view.length)",
  ],
  ["const { proxy, revoke } = Proxy.revocable({}, {});", "revoke()", "try { proxy.n; } catch { console.log(1); }"],
])("%s %s, and %s", async (setup, change, use) => {
  const source = `${setup} async { ${change}; } async { ${use}; }`;
  const all = outcomesOf(await exploreSource(source, { reduction: false }));
  expect(all).toHaveLength(2);
  expect(outcomesOf(await exploreSource(source))).toEqual(all);
});

test.each([
  ['new URL("a:b")', 'it.hash = "c"'],
  ["new ArrayBuffer(1)", "new Uint8Array(it)[0] = 1"],
  ["new DataView(new ArrayBuffer(1))", "it.setInt8(0, 1)"],
])("an exported %s is told apart by what it holds", async (value, change) => {
  const source = `export const it = ${value}; { let late = false; async { late = true; } async { if (late) ${change}; } }`;
  expect(outcomesOf(await exploreSource(source))).toHaveLength(2);
});

test("a loop with a long cycle is a livelock, and one that fills the heap is given up in time", async () => {
  expect((await exploreSource("for (let i = 0; ; ) i = (i + 1) % 5000;")).convergence).toHaveProperty("livelock");
  const { omissions } = await exploreSource("const all = []; for (;;) all.push({});", { maxSeconds: 1 });
  expect(omissions[0].message).toContain("was given up");
});

test.each([
  ['import { createHash } from "node:crypto"; const o = createHash("md5");', 'o.update("N")', 'o.digest("hex")'],
  ['import { MIMEType } from "node:util"; const o = new MIMEType("a/b");', 'o.params.set("k", "N")', "String(o)"],
  ["let o;", 'o = N === 1 ? Symbol.for("s") : Symbol("s")', "Symbol.keyFor(o)"],
  ["const o = () => {};", 'Object.defineProperty(o, "name", { value: "N" })', "o.name"],
])("states are told apart by hidden contents: %s %s", async (setup, change, look) => {
  const [a, b] = [1, 2].map((n) => `async { ${change.replace(/\bN\b/, n)}; }`);
  const source = `${setup} const a = ${a}, b = ${b}; a.join(); b.join(); yield; console.log(${look});`;
  expect(outcomesOf(await exploreSource(source))).toHaveLength(2);
});
