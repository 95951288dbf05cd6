// Each program's task is cancelled by another, so the search tries the cancellation at every point.
import { describe, expect, test } from "vitest";
import { exploreSource, lineOf } from "../support/explore.js";

/** More modes make a longer hunt: `MODES=weak-rollback,optimistic,buffered npx vitest run model-checked`. */
const MODES = process.env.MODES?.split(",");

function program(setUp, body, report) {
  return `
    import { changed, Channel, race, scope, Semaphore, watch, withTimeout } from "ame-lang/std";
    ${setUp}
    const task = async { ${body} };
    async { task.cancel(); }
    yield;
    let result;
    try { result = task.value; } catch (error) { result = error.name; }
    console.log(${report});`;
}

/** Every schedule ends well, and these are all the lines that it can print. */
function holds(name, [setUp, body, report], lines, modes = []) {
  test.each(MODES ?? ["strong", ...modes])(`${name}, in %s`, async (mode) => {
    const result = await exploreSource(program(setUp, body, report), { mode });
    const outcomes = new Set(result.outcomes.map((it) => (it.end === "done" ? it.output.join("|") : lineOf(it))));
    expect([...outcomes].sort()).toEqual(lines.toSorted());
    expect(result).toMatchObject({ complete: true });
  });
}

const WORKER = `let live = 0; function work() { live++; try { yield; } finally { live--; } }`;
const ITEMS = `const a = new Channel(), b = new Channel(); a.put("a"); b.put("b");`;
const LEFT = `result, a.size, b.size`;
const ONE_OF_TWO = ["AbortError 1 1", "a 0 1", "b 1 0"];

describe("scope", () => {
  holds(
    "outlives its tasks",
    [WORKER, `return scope(() => { async { async work(); work(); } return 7; });`, "result, live"],
    ["7 0", "AbortError 0"],
  );
  holds(
    "outlives its async function calls",
    [
      `let live = 0; async function work() { live++; try { await 0; yield; } finally { live--; } }`,
      `return scope(() => { work(); return 7; });`,
      "result, live",
    ],
    ["7 0", "AbortError 0"],
  );
  holds(
    "throws the first failure after the clean-up, and never hides it",
    [
      `let live = 0, failed = false;`,
      `scope(() => {
        async { live++; try { yield; blockUntil(false); } finally { yield; live--; } }
        failed = true;
        throw new RangeError();
      });`,
      "result, failed, live",
    ],
    ["RangeError true 0", "AbortError false 0"],
  );
  holds(
    "passes a cancellation down through another, and a result up",
    [ITEMS, `return scope(() => scope(() => a.take()));`, LEFT],
    ["AbortError 1 1", "a 0 1"],
  );
  holds(
    "passes up what an async function has committed",
    [`${ITEMS} async function take() { yield; return a.take(); }`, `return scope(() => take());`, LEFT],
    ["AbortError 1 1", "a 0 1"],
  );
  holds(
    "does not lose the cancellation that it put off",
    [ITEMS, `scope(() => 1); blockUntil(false);`, "result"],
    ["AbortError"],
    ["optimistic"],
  );
});

holds(
  "scope follows a signal, whenever that is aborted",
  [
    `${WORKER} const stop = new AbortController(); async { unprotected { stop.abort(new RangeError()); } }`,
    `return scope(() => { async work(); return 7; }, { signal: stop.signal });`,
    "result, live",
  ],
  ["7 0", "AbortError 0", "RangeError 0"],
);

describe("race", () => {
  holds("takes one item", [ITEMS, `return race(() => a.take(), () => b.take());`, LEFT], ONE_OF_TWO);
  holds(
    "commits one last fragment",
    ["let a = 0, b = 0;", `return race(() => ++a, () => ++b);`, "result, a + b"],
    ["AbortError 0", "1 1"],
    ["weak-rollback", "optimistic", "buffered", "cshf"],
  );
  holds(
    "takes one item through async functions",
    [
      `${ITEMS} async function take(from) { yield; return from.take(); }`,
      `return race(async () => { yield; return a.take(); }, () => take(b));`,
      LEFT,
    ],
    ONE_OF_TWO,
  );
  holds(
    "takes one item through another race",
    [ITEMS, `return race(() => race(() => a.take()), () => b.take());`, LEFT],
    ONE_OF_TWO,
  );
  holds(
    "takes one item through a scope",
    [ITEMS, `return race(() => scope(() => a.take()), () => b.take());`, LEFT],
    ONE_OF_TWO,
  );
  holds(
    "refuses a loser that swallows its cancellation, and runs its finally",
    [
      `${ITEMS} const slots = new Semaphore(1);`,
      `return race(() => a.take(), () => slots.use(() => { try { yield; } catch {} return b.take(); }));`,
      `${LEFT}, slots.available`,
    ],
    ONE_OF_TWO.map((line) => `${line} 1`),
  );
});

describe("withTimeout", () => {
  const lines = ["AbortError 1 1", "TimeoutError 1 1", "a 0 1"];
  holds(
    "gives the item or leaves it",
    [ITEMS, `return withTimeout(5, () => { yield; return a.take(); });`, LEFT],
    lines,
  );
  holds(
    "gives its function a first try, however late",
    [`${ITEMS} async function take() { return a.take(); }`, `return withTimeout(0, () => take());`, LEFT],
    ["AbortError 1 1", "a 0 1"],
  );
  holds("ends a wait", ["", `withTimeout(0, () => blockUntil(false));`, "result"], ["AbortError", "TimeoutError"]);
  holds(
    "commits only a result that it gives",
    ["let n = 0;", `return withTimeout(5, () => { yield; return ++n; });`, "result, n"],
    ["AbortError 0", "TimeoutError 0", "1 1"],
    ["weak-rollback", "optimistic"],
  );
  holds(
    "does so for an async function",
    [ITEMS, `return withTimeout(5, async () => { await 0; yield; return a.take(); });`, LEFT],
    lines,
  );
  holds(
    "does so around a call that has a timeout of its own",
    [
      `${ITEMS} async function take() { return withTimeout(Infinity, () => a.take()); }`,
      `return withTimeout(5, () => take());`,
      LEFT,
    ],
    lines,
  );
  holds(
    "does so around a race",
    [ITEMS, `return withTimeout(5, () => race(() => a.take(), () => b.take()));`, LEFT],
    [...lines, "b 1 0"],
  );
  holds(
    "outlives its tasks",
    [WORKER, `withTimeout(5, () => { async work(); }); return "done";`, "result, live"],
    ["done 0", "AbortError 0", "TimeoutError 0"],
  );
});

describe("Semaphore#use", () => {
  const rival = `const slots = new Semaphore(1); const rival = async slots.use(() => { yield; });`;
  holds(
    "gives the permit back",
    [rival, `return slots.use(() => { yield; return 1; });`, "result, rival.value, slots.available"],
    ["1 undefined 1", "AbortError undefined 1"],
  );
  holds(
    "keeps the permit until an async function has ended",
    [
      `const slots = new Semaphore(1); let live = 0;`,
      `return slots.use(async () => { live++; try { await 0; blockUntil(false); } finally { yield; live--; } });`,
      "result, live, slots.available",
    ],
    ["AbortError 0 1"],
  );
});

holds(
  "changed gives a later value",
  ["let n = 0;", `async { n++; yield; n++; } return changed(() => n);`, "result"],
  ["1", "2", "AbortError"],
  ["optimistic"],
);

holds(
  "watch tells of every commit, and of no other",
  [
    "let n = 0, stop; const heard = []; stop = watch(() => n, (value) => { atomic { heard.push(value); } });",
    `n++; yield; atomic { n = 9; blockUntil(false); } orElse {} n++;`,
    "n, heard.join()",
  ],
  ["0 ", "1 1", "2 1,2"],
);

holds(
  "a task that is failing keeps its error",
  [
    "let failed = false;",
    `try { failed = true; throw new RangeError(); } finally { yield; unprotected { yield; } }`,
    "result, failed",
  ],
  ["RangeError true", "AbortError false"],
  ["optimistic"],
);

holds(
  "a task that handles its error is still cancelled",
  [
    "",
    `try { unprotected { throw new RangeError(); } } catch (e) { if (e.name !== "RangeError") throw e; } blockUntil(false);`,
    "result",
  ],
  ["AbortError"],
  ["buffered"],
);
