import { expect, it } from "vitest";
import { generate } from "../explore/generate.js";
import { exploreSource, outcomesOf } from "../support/explore.js";

async function outcomes(source, mode, options) {
  const result = await exploreSource(source, { mode, ...options });
  expect(result.omissions, source).toEqual([]);
  return outcomesOf(result);
}

const PRIVATE = "unprotected { x = 1; }";

it.each([
  ["a variable", `let shared = true; async { if (shared) x = 42; } async { shared = false; ${PRIVATE} }`],
  ["a property", `const o = { on: true }; async { if (o.on) x = 42; } async { delete o.on; ${PRIVATE} }`],
  ["a set's entry", `const s = new Set([1]); async { if (s.has(1)) x = 42; } async { s.clear(); ${PRIVATE} }`],
  ["an array's length", `const a = [1]; async { if (a.length) x = 42; } async { a.pop(); ${PRIVATE} }`],
  [
    "what an abandoned alternative read",
    `let off = false; async { atomic { blockUntil(off); } orElse { x = 42; } } async { off = true; ${PRIVATE} }`,
  ],
  ["the end of its task", `const first = async { x = 42; }; async { first.join(); ${PRIVATE} }`],
])("keeps %s locked until its write-back is over, as buffered does not", async (_, tasks) => {
  const source = `export let x = 0; ${tasks}`;
  expect(await outcomes(source, "buffered")).toEqual(["done x=1", "done x=42"]);
  expect(await outcomes(source, "cshf")).toEqual(["done x=1"]);
});

it("still lets unprotected code see a write-back half done", async () => {
  const source =
    "let a = 0, b = 0; export let torn = false; async { a = b = 1; } async { unprotected { torn = b > a; } }";
  expect(await outcomes(source, "cshf")).toContain("done torn=true");
});

it("has all the outcomes of strong and none beyond buffered's, with or without reduction", async () => {
  for (let seed = 0; seed < 12; seed++) {
    const source = generate(seed, { tasks: 2 });
    const found = await outcomes(source, "cshf");
    expect(found, source).toEqual(expect.arrayContaining(await outcomes(source, "strong")));
    expect(await outcomes(source, "buffered"), source).toEqual(expect.arrayContaining(found));
    expect(await outcomes(source, "cshf", { reduction: false }), source).toEqual(found);
  }
}, 120_000);

it.each([
  "class C { constructor() { this.n = 1; } } const o = new C(); async { unprotected { r = o.n; } }",
  "async { unprotected { r = d; } } const d = 1;",
  "async { const list = []; list.push(7); async { unprotected { r = list.length; } } }",
])("shows a fork what its parent made, as buffered does: %s", async (tasks) => {
  for (const mode of ["buffered", "cshf"]) expect(await outcomes(`export let r; ${tasks}`, mode)).toEqual(["done r=1"]);
});
