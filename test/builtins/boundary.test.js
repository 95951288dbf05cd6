// Host objects, wake-ups from outside, and the warnings about code that cannot be seen. Many cases share each process.
import { describe, expect, test } from "vitest";
import { folderWith } from "../support/cli.js";
import { linesOf, run, runPlain, RUNS } from "./support.js";

const IMPORTS = `
  import { EventEmitter, errorMonitor } from "node:events";
  import util from "node:util";
  const bytes = (...values) => Uint8Array.from(values), heard = [], hear = (...args) => void heard.push(args.join());`;

/** A value, a change to it, and what shows its state. */
const CHANGES = [
  ["new URL('http://a.test/?b=%20#c')", "x.searchParams.append('d', '1')", "[x.href, [...x.searchParams]]"],
  ["new URL('http://a.test/?b')", "(x.search = 'c', x.port = 1)", "[x.href, [...x.searchParams]]"],
  ["new (class extends URL { set hash(it) { super.hash = it; } })('http://a.test/')", "x.hash = 'b'", "x.href"],
  ["process", "x.on('SIGUSR2', hear).once('SIGUSR2', hear)", "x.listenerCount('SIGUSR2')"],
  ["new URLSearchParams('b=1&a=2&b=3')", "(x.sort(), x.delete('a'), x.set('b', 4))", "String(x)"],
  [
    "new Headers([['A', 1], ['set-cookie', 'b'], ['set-cookie', 'c']])",
    "(x.delete('a'), x.set('Set-Cookie', 'd'))",
    "[...x]",
  ],
  [
    "new TextDecoder()",
    "x.decode(bytes(0xef, 0xbb, 0xbf, 0xe2), { stream: true })",
    "x.decode(bytes(0xef, 0xbb, 0xbf))",
  ],
  [
    "[new TextDecoder('utf-8', { fatal: true })].find((it) => it.decode(bytes(65, 66, 0xf0, 0x9f), { stream: true }))",
    "x.decode(bytes(0x98), { stream: true })",
    "[0x98, 0x80].map((byte) => { try { return x.decode(bytes(byte), { stream: true }); } catch { return null; } })",
  ],
  [
    "new EventEmitter().on('a', hear).on('b', hear)",
    "x.off('a', hear).on('c', hear).prependListener('b', hear)",
    "[x.eventNames(), x.listenerCount('b')]",
  ],
  ["new EventEmitter().once('a', hear)", "x.emit('a', 1)", "[x.emit('a', 2), x.emit('a', 3), heard.splice(0)]"],
  [
    "new EventEmitter().on('a', hear).on('removeListener', (type) => hear(type))",
    "x.removeAllListeners()",
    "[x.eventNames(), heard.splice(0)]",
  ],
  [
    "new EventEmitter().on(errorMonitor, heard.push.bind(heard)).on('error', hear)",
    "x.emit('error', 'e')",
    "heard.splice(0)",
  ],
  ["new EventTarget()", "x.addEventListener('a', hear)", "(x.dispatchEvent(new Event('a')), heard.splice(0))"],
  [
    "Proxy.revocable({ a: 1 }, Object.freeze({ get: () => 2 }))",
    "x.revoke()",
    "(() => { try { return x.proxy.a; } catch (e) { return e.name; } })()",
  ],
  [
    "[]",
    "x.push(setTimeout(() => x.push(0), 0).unref(), setInterval(hear, 1e6).unref()) && (x.length = 0)",
    "(await new Promise((r) => setTimeout(r, 5)), x)",
  ],
  [
    "[setTimeout(hear, 30, 'fired').unref()]",
    "clearTimeout(x[0])",
    "(await new Promise((r) => setTimeout(r, 40)), heard.splice(0))",
  ],
  ["Uint16Array.of(1, 2, 3, 4)", "(() => { try { Buffer.from('abc').copy(x, 1); } catch {} })()", "[...x]"],
  [
    "[{ a: 1 }, function () {}]",
    "(util._extend(x[0], { a: 2, b: 1 }), util.inherits(x[1], Map))",
    "[x[0], x[1].prototype instanceof Map]",
  ],
];

/** A value, a condition on it that is false, and what makes it true. `outside` runs a function of plain JavaScript. */
const WAITS = [
  ["new AbortController()", "x.signal.aborted", "outside.abort(x)"],
  ["new AbortController()", "x.signal.reason === 1", "x.abort(1)"],
  ["((c) => ({ c, s: AbortSignal.any([c.signal]) }))(new AbortController())", "x.s.aborted", "x.c.abort()"],
  [
    "new AbortController()",
    "(() => { try { x.signal.throwIfAborted(); } catch { return true; } })()",
    "outside.abort(x)",
  ],
  ["AbortSignal.any([AbortSignal.timeout(300)])", "x.aborted", "0"],
  ["new URL('http://a.test/')", "x.href.endsWith('b')", "x.pathname = 'b'"],
  ["new URL('http://a.test/')", "x.origin.includes('b')", "x.hostname = 'b.test'"],
  ["new URL('http://a.test/').searchParams", "x.size", "x.set('a', 1)"],
  ["((url) => [url, url.searchParams])(new URL('http://a.test/'))", "x[1].has('a')", "x[0].search = 'a'"],
  ["outside.url()", "x.search", "x.searchParams.set('a', 1)"],
  ["new util.MIMEType('text/plain')", "String(x).includes('a=')", "x.params.set('a', 1)"],
  ["new EventEmitter()", "x.listenerCount('a')", "x.on('a', hear)"],
  ["new Set()", "x.size", "outside.later(x.add.bind(x))"],
  ["[]", "x.length", "outside.later(Function.prototype.call.bind([].push, x))"],
  ["({})", "x.a", "setTimeout(Object.assign, 1, x, { a: 1 })"],
  ["outside.views()", "x[0][0]", "x[1][0] = 1"],
  ["new Int32Array(1)", "x[0]", "new Uint8Array(x.buffer).fill(1)"],
  ["({ a: [0] })", "pure(outside.first)(x)", "x.a[0] = 1"],
  ["[[0]]", "/1/.test(x)", "x[0][0] = 1"],
  ["new Date(0)", "Math.max(x)", "x.setTime(1)"],
  ["[0]", "JSON.stringify({ toJSON: () => x }) === '[1]'", "x[0] = 1"],
  ["({ a: 0, b: 0 })", "JSON.stringify({ b: { toJSON: () => x } }, ['b', 1]) === '{\"b\":{\"b\":1}}'", "x.b = 1"],
  ["new Set()", "Array.from({ [Symbol.iterator]: () => x.values() }).length", "x.add(1)"],
];
const OUTSIDE = `
  export const abort = (controller) => setTimeout(() => controller.abort()), later = (fn) => setTimeout(fn, 1, 1);
  export const url = () => new URL("http://a.test/"), first = (x) => x.a[0];
  export const views = (buffer = new ArrayBuffer(1)) => [new Uint8Array(buffer), new Uint8Array(buffer)];`;

describe.each(Object.entries(RUNS))("in %s", (_, flags) => {
  test("a change to a host object is undone, and commits as in JavaScript", async () => {
    const program = (undone, pause) =>
      IMPORTS +
      CHANGES.map(([initial, change, state]) =>
        [undone(change), change]
          .map(
            (action) => `{ const x = ${initial}; ${pause} ${action}; ${pause} console.log(JSON.stringify(${state})); }`,
          )
          .join("\n"),
      ).join("\n");
    const undone = (change) => `atomic { ${change}; blockUntil(false); } orElse {}`;
    const [expected, actual] = await Promise.all([
      runPlain(program(() => "", "")),
      run(program(undone, "yield;"), flags),
    ]);
    expect(actual).toEqual(expected);
  });

  test("a change from outside, or to hidden state, wakes its reader", async () => {
    const blocks = WAITS.map(
      ([initial, condition, change], at) => `async {
        let x;
        unprotected { x = ${initial}; }
        const waiter = async { blockUntil(${condition}); };
        sleep(2);
        const early = waiter.done && ${change !== "0"};
        ${change.startsWith("outside") ? `unprotected { ${change}; }` : `${change};`}
        waiter.join();
        results[${at}] = early ? "early" : "woke";
      }`,
    );
    const program = `${IMPORTS}
      import { pure, sleep } from "ame-lang/std";
      import * as outside from "./outside.mjs";
      const results = [], tasks = [${blocks}];
      for (const task of tasks) task.join();
      console.log(results.join());`;
    expect(await linesOf(run(program, flags, { "outside.mjs": OUTSIDE }))).toEqual([WAITS.map(() => "woke").join()]);
  });
});

test("a warning says what cannot be seen, and what to include", async () => {
  const folder = folderWith({
    "node_modules/@a/shop/package.json": '{ "name": "@a/shop", "type": "module", "main": "index.js" }',
    "node_modules/@a/shop/index.js": `
      export const count = () => 0, bound = count.bind(null), plain = { n: 0 }, bump = () => void plain.n++;
      export const box = new (class { get size() { return 0; } set size(_) {} get part() { return plain; } })();
      export const watched = new Proxy({ n: 0 }, { set: (target, key, value) => ((target[key] = value), true) });`,
    "own/helper.mjs": "export function help() {}",
    "main.ame": `import { sleep } from "ame-lang/std";
      import { bound, box, bump, count, plain, watched } from "@a/shop";
      import { help } from "./own/helper.mjs";
      atomic { bound(); blockUntil(false); } orElse {}
      atomic { help(); blockUntil(false); } orElse {}
      atomic { new EventTarget().dispatchEvent(new Event("a")); blockUntil(false); } orElse {}
      atomic { watched.m = 1; box.size = 1; blockUntil(false); } orElse {}
      (async { blockUntil(box.size); }).unref();
      (async { blockUntil(watched.n); }).unref();
      (async { unprotected { blockUntil(count()); } }).unref();
      const queue = [], woken = async { blockUntil(plain.n); };
      (async { box.part; blockUntil(queue.length > 9); }).unref();
      (async { unprotected { for (;;) { blockUntil(queue.pop());
        count(); } } }).unref();
      sleep(5);
      queue.push(1);
      bump();
      const alive = setTimeout(() => {}, 20_000);
      woken.join();
      clearTimeout(alive);`,
  });
  const { status, stderr } = await folder.ame("run", "main.ame");
  const warnings = stderr.split("\n").filter((line) => line.startsWith("ame: warning"));
  const expected = [
    /rolled back .* at main.ame:4:.*`--include @a\/shop`/,
    /rolled back .* at main.ame:5:.*`--include .\/own\/helper.mjs`/,
    /rolled back .* at main.ame:6:.*part of the host, so move it into `afterCommit`/,
    /rolled back .* at a proxy's trap for m.*`--include @a\/shop`/,
    /rolled back .* at the setter of size.*`--include @a\/shop`/,
    /the getter of size and then blocked at main.ame:8:.*will not wake it.*`--include @a\/shop`/,
    /a proxy's trap for n and then blocked at main.ame:9:.*`--include @a\/shop`/,
    /uncompiled code at main.ame:10:.* and then blocked at main.ame:10:.*`--include @a\/shop`/,
    /blocked at main.ame:11:.* read Object.n, which uncompiled code has since changed/,
  ];
  expect(warnings).toEqual(expect.arrayContaining(expected.map((pattern) => expect.stringMatching(pattern))));
  expect(warnings).toHaveLength(expected.length);
  expect(status).toBe(0);
});

test("the runtime's own regular expressions leave RegExp.$1 alone", async () => {
  const program = `
    /(b+)(x)?(?=(d))/.test("abbd!");
    const read = () => [RegExp.$1, RegExp.$2, RegExp.$3, RegExp.lastParen, RegExp.lastMatch, RegExp.rightContext];
    console.log(JSON.stringify([new Date(0).getTime(), read(), new DataView(new ArrayBuffer(1)).setInt8(0, 1), read()]));`;
  expect(await linesOf(run(program))).toEqual(await linesOf(runPlain(program)));
});
