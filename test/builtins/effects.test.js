import { describe, expect, test } from "vitest";
import { AME, execute, folderWith } from "../support/cli.js";
import { BYSTANDER, GATE, linesIn, linesOf, run, runPlain, RUNS } from "./support.js";

describe("output", () => {
  const PRINTING = `
    class Point { x = 1; }
    const list = [1], point = new Point(), bytes = Buffer.from("ab\\n");
    console.log(list, point, new Map([[list, point]]));
    console.group("group %o", list);
    console.info("%s and %d%%", point, 5, "extra");
    console.table([point]);
    console.dir({ a: { b: list } }, { depth: 0 });
    console.count("turn");
    console.groupEnd();
    console.log({ text: "100%s" });
    console.warn(list);
    console.assert(false, "list", list);
    console.assert(true, list);
    process.stdout.write(bytes);
    process.stderr.write("text\\n");
    list.forEach(console.log);
    list.push(point.x++, bytes.fill(0));`;

  test.each(Object.entries(RUNS))("is printed once, with the values at the call, in %s", async (_, flags) => {
    const [expected, actual] = await Promise.all([
      runPlain(PRINTING),
      run(`${GATE}${BYSTANDER}const closed = gate(); ${PRINTING} pass(closed); over = true;`, flags),
    ]);
    expect(actual).toEqual(expected);
  });

  test("keeps Node's colours", async () => {
    const { path } = folderWith({ "main.ame": "console.log([1], 'text', 2);" });
    const env = { FORCE_COLOR: "1", NO_COLOR: undefined };
    const { stdout } = await execute(process.execPath, [AME, "run", "main.ame"], { cwd: path, env });
    expect(stdout).toBe("[ \x1b[33m1\x1b[39m ] text \x1b[33m2\x1b[39m\n");
  });
});

describe("promises", () => {
  test("microtasks run in JavaScript's order", async () => {
    const program = `
      const log = [], note = (name) => () => log.push(name);
      let open;
      const old = new Promise((resolve) => (open = resolve));
      old.then(note("old")).then(note("old 2"));
      await null;
      Promise.resolve().then(note("a")).finally(note("a 2")).then(note("a 3"));
      (async () => { await null; log.push("async"); })();
      open();
      Promise.reject(1).catch(note("b")).finally(note("b 2")).then(note("b 3"));
      queueMicrotask(note("c"));
      Promise.all([old, 1]).then(note("all"));
      await new Promise((resolve) => setTimeout(resolve));
      console.log(log.join());`;
    expect(await linesIn(program)).toEqual(await linesOf(runPlain(program)));
  });

  test.each(Object.entries(RUNS))("what a rolled-back fragment did to them leaves no trace in %s", async (_, flags) => {
    const program = `
      import { foreign, settleForeign } from "./deferred.mjs";
      ${GATE}
      let settle;
      const own = new Promise((resolve) => (settle = resolve));
      yield;
      atomic {
        settle("undone");
        settleForeign("undone");
        own.then(() => console.log("undone"));
        blockUntil(false);
      } orElse {}
      yield;
      atomic {
        Promise.resolve().then(() => console.log("undone"));
        queueMicrotask(() => console.log("undone"));
        Promise.reject(new Error("undone")).then(() => {});
        Promise.all([Promise.reject(new Error("undone"))]);
        new Promise(() => blockUntil(false));
      } orElse {}
      const closed = gate();
      own.then((value) => console.log("then", value));
      new Promise(() => pass(closed));
      settle("kept");
      settleForeign("kept too");
      console.log(await own, await foreign);`;
    const files = {
      "deferred.mjs": "export let settleForeign; export const foreign = new Promise((r) => (settleForeign = r));",
    };
    expect(await linesOf(run(program, flags, files))).toEqual(["then kept", "kept kept too"]);
  });
});

describe("what cannot be undone", () => {
  const IMPORTS = `
    import fs, { existsSync } from "node:fs";
    import { open } from "node:fs/promises";
    import path from "node:path";
    import assert from "node:assert/strict";
    import { format, promisify, types } from "node:util";
    import { createHash, randomBytes } from "node:crypto";
    import { EventEmitter } from "node:events";
    import { library, formatter } from "./library.mjs";
    const handle = await open("main.ame"), stats = fs.statSync("."), timer = setTimeout(() => {}, 1);
    const old = { a: 1 }, query = new URLSearchParams(), shared = new Int32Array(new SharedArrayBuffer(4));
    const stream = (async function* () {})(), buffer = new ArrayBuffer(1, { maxByteLength: 2 });
    const moved = new ArrayBuffer(1), wide = new TextDecoder("utf-16le");
    const controller = new AbortController(), hash = createHash("sha1"), { format: digits } = new Intl.NumberFormat("en");`;
  const FILES = {
    "library.mjs": "export function library() {} export const formatter = new Intl.NumberFormat('en').format;",
  };
  const IRREVOCABLE = [
    "setTimeout(() => {})",
    "clearTimeout(timer)",
    "timer.unref()",
    "fetch('data:,')",
    "existsSync('.')",
    "fs.promises.stat('.')",
    "['.'].map(existsSync)",
    "handle.stat()",
    "promisify(fs.stat)('.')",
    "fs.statSync.bind(fs)('.')",
    "(0, fs.promises.stat)('.')",
    "randomBytes(1, () => {})",
    "(setTimeout(() => {}), setTimeout(() => {}).unref())",
    "structuredClone(1, { transfer: [moved] })",
    "wide.decode(Uint8Array.of(1), { stream: true })",
    "process.chdir('.')",
    "Object.defineProperty(old, 'b', { value: 1 })",
    "Object.freeze(old)",
    "Atomics.add(shared, 0, 1)",
    "stream.next()",
    "buffer.resize(2)",
    "controller.abort()",
    "hash.update('a')",
  ];
  const HARMLESS = [
    "path.posix.join('a', 'b')",
    "assert.equal(1, 1)",
    "assert(true)",
    "format(old)",
    "types.isMap(old)",
    "stats.isFile()",
    "new URL('a', 'file:///').toString()",
    "new URLSearchParams().append('a', '1')",
    "query.get('a')",
    "query.append('a', '1')",
    "new TextDecoder().decode(new TextEncoder().encode('a'))",
    "Buffer.from(atob('YQ==')).toString('hex')",
    "createHash('sha1').update('a').digest()",
    "new Intl.Collator().compare('a', 'b')",
    "assert.equal([1000].map(digits)[0], '1,000')",
    "[...new Intl.Segmenter().segment('ab')]",
    "performance.now() + Date.now() + Math.random() + process.uptime()",
    "crypto.randomUUID() + randomBytes(1)",
    "[setTimeout(() => {}), setImmediate(() => {})].forEach((it) => it.unref())",
    "new AbortController().abort()",
    "structuredClone(old)",
    "Object.freeze({})",
    "Object.defineProperty({}, 'a', { value: 1 })",
    "new EventEmitter()",
    "new AbortController()",
    "(async function* () {})().next()",
  ];
  const attempt = (code) => `
    yield;
    try {
      atomic { ${code}; blockUntil(false); } orElse { console.log(${JSON.stringify(code)}, "undone"); }
    } catch (error) {
      console.log(${JSON.stringify(code)}, error.code ?? error);
    }`;

  test("host I/O makes a fragment irrevocable, and harmless host functions do not", async () => {
    const program = `${IMPORTS}${[...IRREVOCABLE, ...HARMLESS].map(attempt).join("")} await handle.close();`;
    expect(await linesOf(run(program, [], FILES))).toEqual([
      ...IRREVOCABLE.map((code) => `${code} block-after-irrevocable`),
      ...HARMLESS.map((code) => `${code} undone`),
    ]);
  });

  test("held output goes out before I/O", async () => {
    const program = `import { writeSync } from "node:fs"; console.log("first"); writeSync(1, "second\\n"); process.exit();`;
    expect(await linesOf(run(program))).toEqual(["first", "second"]);
  });

  test("rolling back past a library's function warns once for each site", async () => {
    const program = `import { library } from "./library.mjs";
      for (let i = 0; i < 3; i++) atomic { library(); blockUntil(false); } orElse {}`;
    const { status, stderr } = await run(program, [], FILES);
    expect(status).toBe(0);
    expect(stderr.match(/uncompiled code at main\.ame:2/g)).toHaveLength(1);
  });

  test.each(Object.entries(RUNS))("a host object's own setter is undone in %s", async (_, flags) => {
    const source = "atomic { process.exitCode = 5; blockUntil(false); } orElse { console.log(process.exitCode); }";
    expect(await linesOf(run(source, flags))).toEqual(["undefined"]);
  });

  test("rolling back past a host object's setter warns, unless the object is new", async () => {
    const { stderr } = await run(`import { MIMEType } from "node:util";
      const mime = new MIMEType("text/plain");
      atomic { mime.subtype = "html"; new MIMEType("text/plain").type = "image"; blockUntil(false); } orElse {}`);
    expect(stderr).toContain("the setter of subtype");
    expect(stderr).not.toContain("setter of type");
  });

  test("a library's detached Intl format is an error, and not a silent undefined", async () => {
    const { status, stderr } = await run(`import { formatter } from "./library.mjs"; formatter(1);`, [], FILES);
    expect(status).toBe(1);
    expect(stderr).toContain("wrap it in pure()");
  });
});

test("a thrown value keeps the contents of what built-ins created for it", async () => {
  const program = `
    const old = [1, 2];
    try {
      atomic {
        const made = [old.slice(), new Map(), JSON.parse('{"a":{}}'), Object.entries(old), "a b".split(" ")];
        old.push(3);
        made[0].push(9);
        made[1].set(1, 2);
        made[2].a.b = 1;
        made[3][0].pop();
        made[4].shift();
        throw made;
      }
    } catch (made) {
      console.log(JSON.stringify([old, made, [...made[1]]]));
    }`;
  expect(await linesIn(program)).toEqual(['[[1,2],[[1,2,9],{},{"a":{"b":1}},[["0"],["1",2]],["b"]],[[1,2]]]']);
});

test("call, apply, bind and an iterator's methods are not native frames", async () => {
  const program = `
    function step(n) { yield; return this.base + n; }
    const self = { base: 10 };
    console.log(step.call(self, 1), step.apply(self, [2]), Reflect.apply(step, self, [3]), step.bind(self).bind(0, 4)());
    const source = { [Symbol.iterator]: () => ({ next() { yield; return { value: 5 }; }, return() { yield; return {}; } }) };
    for (const value of source) { console.log(value); break; }`;
  expect(await linesIn(program)).toEqual(["11 12 13 14", "5"]);
});

test("a fragment with millions of changes to a collection can still be undone", async () => {
  const program = `
    const list = [1], queue = [1], map = new Map([[0, 0], [1, 1]]), view = new DataView(new ArrayBuffer(8));
    yield;
    atomic {
      for (let i = 0; i < 1_200_000; i++) {
        list.push(i);
        queue.push(queue.shift() + 1);
        map.delete(i);
        map.set(i + 2, i);
        view.setInt32(0, i);
      }
      blockUntil(false);
    } orElse {
      console.log(list, queue, map, view.getInt32(0));
    }`;
  expect(await linesOf(run(program))).toEqual(["[ 1 ] [ 1 ] Map(2) { 0 => 0, 1 => 1 } 0"]);
});
