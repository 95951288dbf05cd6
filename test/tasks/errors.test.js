import { describe, expect, test } from "vitest";
import { everywhere, IN_ORDER, prints, run } from "./support.js";

/** Follows an error, to show that fragments still commit, undo, block and wake. */
const STILL_WORKS = `
  async { let n = 0; async { yield; n++; } yield; atomic { n += 10; blockUntil(false); } orElse { blockUntil(n > 0); } console.log("works", n); }`;
const SHOW = `function show(error) { console.log(error.code, ...error.sites.map((site) => site.split(":", 2).join(":"))); }`;

function fails(name, source, expected, options) {
  prints(name, `${source}\n${SHOW}${STILL_WORKS}`, [expected, "works 1"], options);
}

describe("a wait that cannot be", () => {
  for (const wait of [
    "yield;",
    "blockUntil(false);",
    "atomic { blockUntil(false); }",
    "sleep(1);",
    "new Channel().take();",
    "idle.value;",
    "idle.join();",
  ]) {
    fails(
      `${wait} in a callback`,
      `import { Channel, sleep } from "ame-lang/std";
      const idle = (async { blockUntil(false); }).unref();
      await new Promise((done) => setTimeout(() => { try {
        ${wait}
      } catch (error) { show(error); } done(); }));`,
      "wait-in-callback main.ame:4",
      { under: IN_ORDER },
    );
  }

  for (const frame of [
    "[2, 1].sort(() => { wait(); })",
    "({ get x() { wait(); } }).x",
    "new (class { constructor() { wait(); } })()",
    "`${{ toString() { wait(); } }}`",
  ]) {
    fails(
      `a yield beneath ${frame}`,
      `function wait() { yield; }\ntry { ${frame}; } catch (error) { show(error); }`,
      "yield-under-native-frame main.ame:1",
    );
  }

  fails(
    "a block after I/O",
    `
    try { setTimeout(() => {});
      blockUntil(false); } catch (error) { show(error); }`,
    "block-after-irrevocable main.ame:2 main.ame:1",
  );

  fails(
    "a take after I/O",
    `import { Channel } from "ame-lang/std";
    try { setTimeout(() => {});
      new Channel().take(); } catch (error) { show(error); }`,
    "block-after-irrevocable main.ame:3 main.ame:2",
  );

  prints(
    "I/O before an alternative does not keep it from giving way",
    `
    setTimeout(() => {});
    atomic { blockUntil(false); } orElse { console.log("second"); }`,
    ["second"],
  );

  fails(
    "a block after the log has outgrown its limit",
    `
    const cells = Array.from({ length: 700_000 }, () => ({ a: 0, b: 0 }));
    yield;
    try { for (const cell of cells) cell.a = cell.b = 1;
      blockUntil(false); } catch (error) { show(error); }`,
    "log-limit main.ame:4",
    { under: [{ mode: "strong" }] },
  );

  prints(
    "arrays with more elements than the log has entries are undone",
    `
    const list = new Array(1_400_000).fill(0), bytes = new Uint8Array(1_400_000);
    yield;
    atomic {
      for (let i = list.length - 1; i >= 0; i--) list[i] = bytes[i] = 1;
      list.push(2);
      list[5] = 3;
      blockUntil(false);
    } orElse { console.log(list.length, list.some((it) => it !== 0), bytes.includes(1)); }`,
    ["1400000 false false"],
    { under: [{ mode: "strong" }] },
  );

  fails(
    "a stack overflow",
    `
    function down() { atomic { down(); } }
    try { down(); } catch (error) { console.log(error.name); }`,
    "RangeError",
    { under: IN_ORDER },
  );

  prints(
    "a transaction after a fragment has blocked in the weak mode",
    `${SHOW}
    setTimeout(() => { try { atomic {} } catch (error) { show(error); } }, 5);
    currentTask().unref(); yield;
    blockUntil(false);
    import { currentTask } from "ame-lang/std";`,
    ["lock-held-for-ever main.ame:2 main.ame:4"],
    { under: [{ mode: "weak" }], stderr: expect.any(String), status: expect.any(Number) },
  );
});

describe("a yield under atomic that the compiler cannot see", () => {
  const hidden = (body) =>
    `let x = 0, quiet = false; const pick = () => [() => {}, () => { if (!quiet) { ${body} } }][Number(Date.now() > 0)];`;

  for (const wait of ["yield;", "unprotected {}", "sleep(1);", "(async {}).join();"]) {
    fails(
      `${wait} fails, and undoes the block`,
      `${hidden(wait)} import { sleep } from "ame-lang/std";
      try { atomic { x++; pick()(); } } catch (error) { if (x === 0) show(error); }`,
      "yield-under-atomic main.ame:1 main.ame:2",
    );
  }

  for (const open of ["{", "unprotected {"]) {
    prints(
      `warns once and goes on, in ${open}}`,
      `${hidden("yield;")}
      ${open} for (let i = 0; i < 2; i++) atomic { x++; pick()(); x++; }
      atomic { x = 0; blockUntil(false); } orElse { console.log(x); } }`,
      ["4"],
      {
        onAtomicYield: "warn",
        stderr: expect.stringMatching(
          /^ame: warning: The yield at main.ame:1:\d+ would split the atomic block at main.ame:2:[^\n]*\n$/,
        ),
      },
    );
  }

  prints(
    "blocks, until the yield is no longer reached",
    `${hidden("yield;")}
    atomic { x++; pick()(); } orElse { console.log("gave way", x); }
    async { yield; quiet = true; }
    yield;
    atomic { x++; pick()(); }
    console.log(x);`,
    ["gave way 0", "1"],
    { onAtomicYield: "block" },
  );
});

describe("a rollback past uncompiled code", () => {
  const source = `import { bump } from "plain";
    for (let i = 0; i < 2; i++) atomic { bump(); blockUntil(false); } orElse {}
    console.log("on");`;
  const plain = "exports.bump = () => {}";
  prints("warns once for the call", source, ["on"], {
    plain,
    stderr: expect.stringMatching(/^ame: warning: [^\n]* main.ame:2:\d+[^\n]*\n$/),
  });
  prints("is an error when strict", source, ["on"], {
    plain,
    strict: true,
    uncaught: [expect.stringMatching(/^uncompiled-rollback main.ame:2:/)],
  });
});

prints(
  "a format function that uncompiled code detached is an error, unless it is declared pure",
  `
  import { pure } from "ame-lang/std";
  import { format, declared } from "plain";
  format(1);
  console.log(pure(declared)(1000));`,
  ["1,000"],
  {
    plain: "exports.format = new Intl.NumberFormat('en').format; exports.declared = new Intl.NumberFormat('en').format",
    uncaught: [expect.stringMatching(/^detached-format main.ame:3:/)],
  },
);

describe("the report of tasks blocked for ever", () => {
  async function reports(source) {
    const results = [];
    for (const options of everywhere()) results.push(await run(source, options));
    for (const { status } of results) expect(status).toBe(3);
    return results.map(({ stderr }) => stderr);
  }

  test("gives each task's fork site, its line and what it read", async () => {
    for (const report of await reports(`
      let flag = false; const account = new (class Account { balance = 0; })(), table = new Map(); flag = 0;
      async {
        blockUntil(flag || account.balance > 0 || table.has("key"));
      }
      (async { blockUntil(false); }).unref();`)) {
      expect(report).toMatch(/1 task is blocked.*\n.* started at main.ame:2:7\n.* blocked at main.ame:3:9\n/);
      expect(report).toMatch(/flag, Account.balance, Map.*key/);
      expect(report).not.toMatch(/yield is missing/);
    }
  });

  test("names the program's call of the standard library, and the task that is waited for", async () => {
    for (const report of await reports(`
      import { Channel, Semaphore } from "ame-lang/std";
      const reader = async new Channel().take();
      async { unprotected {
        new Semaphore(0).acquire(); } }
      reader.join();`)) {
      expect(report).toMatch(/3 tasks are blocked/);
      for (const line of [2, 4, 5]) expect(report).toContain(`blocked at main.ame:${line}:`);
      expect(report).toContain("the state of the task started at main.ame:2:");
      expect(report).not.toContain("std.ame");
    }
  });

  test.each([
    "const t = async { return 1; };\nt.value;",
    "const t = timer(1);\nblockUntil(t.expired);",
    "let up = false; (async () => { await 0; up = true; })();\nblockUntil(up);",
  ])("says that a yield is missing in %j", async (source) => {
    for (const report of await reports(`import { timer } from "ame-lang/std"; ${source}`))
      expect(report).toMatch(/blocked at main.ame:2:[^]*yield is missing.* main.ame:1:/);
  });

  test("names a top level that awaits for ever", async () => {
    for (const report of await reports("await new Promise(() => {});"))
      expect(report).toMatch(/main.ame.* never settles/);
  });

  test("stays short", async () => {
    const { stderr } = await run("for (let i = 0; i < 1000; i++) async { blockUntil(false); }");
    expect(stderr).toMatch(/1000 tasks are[^]*And 980 more/);
  });
});
