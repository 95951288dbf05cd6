import { describe, expect, test } from "vitest";
import { CHANGES, THROUGH_PROXIES, WAITS } from "./changes.js";
import { BYSTANDER, GATE, linesOf, run, runPlain, RUNS, SHOW } from "./support.js";

const direct = Object.entries(CHANGES).flatMap(([initial, changes]) =>
  changes.map((change) => [`const x = ${initial};`, change]),
);
const proxied = THROUGH_PROXIES.map(([initial, handler, change]) => [
  `const x = ${initial}, p = new Proxy(x, ${handler});`,
  change,
]);
const report = (change, value) => `console.log(${JSON.stringify(change)}, show(${value}));`;

function plain(cases) {
  const blocks = cases.map(
    ([setUp, change]) =>
      `{ ${setUp} ${report(change, "x").repeat(2)} const result = ${change}; ${report(change, "[result, x]")} }`,
  );
  return SHOW + blocks.join("\n");
}

/** Each change is undone for an `orElse`, for an exception and for a retry, and then it commits. */
function transactional(cases) {
  const blocks = cases.map(
    ([setUp, change]) => `(() => {
      ${setUp}
      yield;
      atomic { ${change}; blockUntil(false); } orElse { ${report(change, "x")} }
      try { atomic { ${change}; throw 0; } } catch { ${report(change, "x")} }
      const closed = gate();
      const result = ${change};
      pass(closed);
      yield;
      ${report(change, "[result, x]")}
    })();`,
  );
  return `${SHOW}${GATE}${BYSTANDER}${blocks.join("\n")}\nover = true;`;
}

describe.each(Object.entries(RUNS))("in %s", (_, flags) => {
  test.each([
    ["a built-in", direct],
    ["a proxy", proxied],
  ])("a change made by %s is undone, and commits as in JavaScript", async (_, cases) => {
    const [expected, actual] = await Promise.all([
      linesOf(runPlain(plain(cases))),
      linesOf(run(transactional(cases), flags)),
    ]);
    expect(actual).toEqual(expected);
  });

  test("a task that read state through a built-in is woken when it changes", async () => {
    const blocks = WAITS.map(
      ([initial, condition, change]) => `(() => {
        const x = ${initial};
        const waiter = async { blockUntil(${condition}); };
        pass(gate());
        const early = waiter.done;
        yield;
        ${change};
        waiter.join();
        console.log(${JSON.stringify(condition)}, early);
      })();`,
    );
    const lines = await linesOf(run(GATE + blocks.join("\n"), flags));
    expect(lines).toEqual(WAITS.map(([, condition]) => `${condition} false`));
  });
});
