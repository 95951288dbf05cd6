import { describe, expect, test } from "vitest";
import { compile } from "../../dist/compiler/index.js";

const PRELUDE = `import { changed, Channel, Semaphore, sleep, timer, withTimeout } from "ame-lang/std";
  import { existsSync } from "node:fs";
  let n = 0, busy = false;
  const store = { version: 0, items: [] }, map = new Map(), slots = new Semaphore(), jobs = new Channel();
  async function take() { blockUntil(n > 0); n--; }
  function expire(deadline) { blockUntil(deadline.expired); }
  function differ(old) { blockUntil(store.version !== old); }
  function version() { return store.version; }
  function step() { n++; }`;

function codesOf(body, filename = "main.ame") {
  const source = `${PRELUDE} export async function f(key, other) { ${body} }`;
  return compile(source, { filename }).diagnostics.map(({ code }) => code);
}

function warns(code, wrong, right) {
  describe(code, () => {
    test.each(wrong)("is given for %s", (body) => expect(codesOf(body)).toEqual([code]));
    test.each(right)("is not given for %s", (body) => expect(codesOf(body)).toEqual([]));
  });
}

warns(
  "wait-for-own-timer",
  [
    "const t = timer(5); blockUntil(n > 0 || t.expired);",
    "blockUntil(timer(5).expired);",
    "const t = timer(5); blockUntil(t.expired === true);",
    "const t = timer(5); blockUntil(!(n === 0 && !t.expired));",
    "const { expired } = timer(5); blockUntil(expired);",
    "const make = () => timer(5); const t = make(); blockUntil(t.expired);",
    "const t = timer(5); const late = () => t.expired; blockUntil(late());",
    "const t = timer(5); atomic { jobs.take(); } orElse { blockUntil(t.expired); }",
    "let t; t = timer(5); blockUntil(t.expired);",
    "store.t = timer(5); blockUntil(store.t.expired);",
    "const t = timer(5); expire(t);",
    "expire(timer(5));",
    "const t = timer(5); for (;;) { blockUntil(t.expired); yield; }",
    "yield; const t = timer(5); step(); blockUntil(t.expired);",
  ],
  [
    "const t = timer(5); yield; blockUntil(t.expired);",
    "const t = timer(5); other(); blockUntil(t.expired);",
    "const t = timer(5); unprotected { blockUntil(t.expired); }",
    "const t = timer(5); async { blockUntil(t.expired); }",
    "const t = timer(5); await 0; expire(t);",
    "const t = timer(5); blockUntil(!t.expired);",
    "const t = timer(5); blockUntil(t.expired !== true);",
    "const t = timer(5); const late = () => t.expired; yield; blockUntil(late());",
    "let t = timer(5); yield; for (;;) { blockUntil(t.expired); t = timer(5); yield; }",
    "const t = timer(5); for (let i = 0; ; i++) { if (i) blockUntil(t.expired); yield; }",
    "if (key) store.t = timer(5); else blockUntil(store.t.expired);",
    "unprotected { const t = timer(5); atomic { blockUntil(t.expired); } }",
    "function nap() { const t = timer(5); blockUntil(t.expired); } unprotected { nap(); }",
    "withTimeout(5, () => jobs.take());",
  ],
);

warns(
  "wait-for-own-value",
  [
    "const seen = n; blockUntil(n !== seen);",
    "const seen = store.items.length; blockUntil(busy || seen < store.items.length);",
    "const { version } = store; blockUntil(store.version > version);",
    "const seen = map.get(key); blockUntil(!Object.is(map.get(key), seen));",
    "const seen = other.version; busy = true; blockUntil(other.version != seen);",
    "const seen = version(); blockUntil(version() !== seen);",
    "let seen = n; for (;;) { blockUntil(n !== seen); seen = n; yield; }",
    "differ(store.version);",
    "const seen = n; blockUntil(n >= seen + 1);",
    "const next = n + 1; blockUntil(n === next);",
    "const seen = n; blockUntil(n - seen > 0);",
    "const seen = JSON.stringify(store); blockUntil(JSON.stringify(store) !== seen);",
  ],
  [
    "const seen = n; yield; blockUntil(n !== seen);",
    "blockUntil(n !== key);",
    "const seen = n; n += key; blockUntil(n > seen);",
    "const seen = n; step(); blockUntil(n > seen);",
    "const size = map.size; map.set(key, 1); blockUntil(map.size > size);",
    "const seen = map.get(key); blockUntil(map.get(other) !== seen);",
    "const seen = map.get(key); key++; blockUntil(map.get(key) !== seen);",
    "const seen = n; blockUntil(n >= seen);",
    "const limit = n + 1; blockUntil(n < limit);",
    "const seen = n; blockUntil(n > seen - 1);",
    "const next = n + 1; yield; blockUntil(n >= next);",
    "const seen = JSON.stringify(store); store.version++; blockUntil(JSON.stringify(store) !== seen);",
    "const seen = n; async { blockUntil(n !== seen); }",
    "const seen = store.version; sleep(1); differ(seen);",
    "changed(() => n);",
  ],
);

warns(
  "wait-for-outside",
  [
    "blockUntil(Date.now() > key);",
    "blockUntil(busy || new Date() > key);",
    "unprotected { blockUntil(existsSync(key)); }",
  ],
  ["while (Date.now() < key) sleep(1);", "blockUntil(new Date(n) > key);", "blockUntil(process.argv.includes(key));"],
);

warns(
  "clean-up-skipped",
  [
    "slots.acquire(); yield; try { jobs.take(); } finally { slots.release(); }",
    "const done = () => slots.release(); slots.acquire(); yield; try { jobs.take(); } finally { done(); }",
    "other.lock(); sleep(1); try { step(); } finally { other.unlock(); }",
    "n++; await key; try { jobs.take(); } finally { n--; }",
    "busy = true; yield; try { jobs.take(); } finally { busy = false; }",
    "map.set(key, 1); yield; try { jobs.take(); } finally { map.delete(key); }",
    "const item = jobs.take(); yield; try { other(item); } finally { jobs.put(item); }",
    "let file; unprotected { file = await other.open(); } try { jobs.take(); } finally { file.close(); }",
  ],
  [
    "slots.acquire(); try { yield; jobs.take(); } finally { slots.release(); }",
    "const done = () => slots.release(); slots.acquire(); try { yield; try { jobs.take(); } finally { if (key) done(); } } finally { done(); }",
    "yield; slots.acquire(); try { jobs.take(); } finally { slots.release(); }",
    "slots.use(() => { yield; jobs.take(); });",
    "const file = await other.open(); try { await file.read(); } finally { await file.close(); }",
    "if (key) { n++; yield; return; } try { jobs.take(); } finally { n--; }",
    "n++; yield; n--; try { jobs.take(); } finally { n--; }",
    "let depth = 0; depth++; yield; try { jobs.take(); } finally { depth--; }",
    "store.items.push(1); yield; try { jobs.take(); } finally { store.items.push(2); }",
    "slots.acquire(); try { yield; try { jobs.take(); } finally { if (key) slots.release(); } } finally { if (!key) slots.release(); }",
  ],
);

warns(
  "async-call-under-or-else",
  [
    "atomic { take(); } orElse {}",
    "const both = () => [take(), take()]; atomic { both(); } orElse {}",
    "atomic { key.map(() => take()); } orElse {}",
    "atomic { blockUntil(busy); } orElse { [1].forEach(take); } orElse {}",
    "const o = { async get() { return jobs.take(); } }; atomic { o.get(); } orElse {}",
  ],
  [
    "atomic { take(); }",
    "atomic { jobs.take(); } orElse { take(); }",
    "atomic { jobs.take(); async take(); } orElse {}",
    "async function log() { n++; } atomic { jobs.take(); log(); } orElse {}",
    "async function later() { await 0; jobs.take(); } atomic { later(); } orElse {}",
  ],
);

warns(
  "legacy-match",
  [
    "/(a)/.test(key); yield; return RegExp.$1;",
    "atomic { /(a)/.test(key); jobs.take(); } orElse { return RegExp.lastMatch; }",
  ],
  ["if (/(a)/.test(key)) return RegExp.$1;", "yield; key.match(/a/); return RegExp.lastMatch;"],
);

warns(
  "wait-for-own-fork",
  ["function at() { let x = false; async { x = true; } blockUntil(x); } unprotected { at(); } at();"],
  [
    "function at() { let x = false; async { x = true; } blockUntil(x); } const via = () => at(); unprotected { via(); }",
  ],
);

warns(
  "io-before-block",
  ["setTimeout(other); jobs.take();", "existsSync(key); jobs.take();"],
  ["setTimeout(other).unref(); jobs.take();", "clearTimeout(key); jobs.take();", "process.argv.slice(2); jobs.take();"],
);

test("an included library is spared these warnings", () => {
  const source = "let n = 0; export async function f(p) { n++; await p; try { await p; } finally { n--; } }";
  expect(compile(source, { filename: "library.js" }).diagnostics).toEqual([]);
  expect(compile(source, { filename: "own.ame" }).diagnostics).toMatchObject([{ code: "clean-up-skipped" }]);
});
