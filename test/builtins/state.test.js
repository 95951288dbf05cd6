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

/** Each case makes a value and gives it with its change, so that the code around them is compiled only once. */
const listOf = (cases) =>
  `const cases = [${cases.map(([setUp, change]) => `() => { ${setUp} return [${JSON.stringify(change)}, x, () => ${change}]; }`)}];`;

const plain = (cases) => `${SHOW}${listOf(cases)}
  for (const make of cases) {
    const [name, x, change] = make();
    console.log(name, show(x));
    console.log(name, show(x));
    console.log(name, show([change(), x]));
  }`;

/** Each change is undone for an `orElse`, for an exception and for a retry, and then it commits. */
const transactional = (cases) => `${SHOW}${GATE}${BYSTANDER}${listOf(cases)}
  for (const make of cases) {
    const [name, x, change] = make();
    yield;
    atomic { change(); blockUntil(false); } orElse { console.log(name, show(x)); }
    try { atomic { change(); throw 0; } } catch { console.log(name, show(x)); }
    const closed = gate();
    const result = change();
    pass(closed);
    yield;
    console.log(name, show([result, x]));
  }
  over = true;`;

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
    const cases = WAITS.map(
      ([initial, condition, change]) =>
        `(x = ${initial}) => [${JSON.stringify(condition)}, () => ${condition}, () => ${change}]`,
    );
    const program = `${GATE}
      for (const make of [${cases}]) {
        const [name, condition, change] = make();
        const waiter = async { blockUntil(condition()); };
        pass(gate());
        const early = waiter.done;
        yield;
        change();
        waiter.join();
        console.log(name, early);
      }`;
    const lines = await linesOf(run(program, flags));
    expect(lines).toEqual(WAITS.map(([, condition]) => `${condition} false`));
  });
});
