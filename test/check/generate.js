// Random programs of a few tasks, whose state is reached through aliases, collections, closures and helpers.
import fc from "fast-check";

const SETUP = `export let x = 0, y = 0;
const make = () => ({ n: 0 });
const a = make(), b = make(), c = { n: 0 };
const same = (value) => value;
const bump = (cell) => { cell.n = cell.n + 1; };
const counter = () => { let n = 0; return () => ++n; };
const first = counter(), second = counter();
const list = [];
`;

const object = fc.constantFrom("a", "b", "c");
const alias = fc
  .tuple(
    object,
    fc.constantFrom("#", "same(#)", "[#][0]", "({ it: # }).it", "new Map([[1, #]]).get(1)", "(() => #)()", "box.held"),
  )
  .map(([name, route]) => route.replace("#", name));
const cell = fc.oneof(
  fc.constantFrom("x", "y"),
  alias.map((it) => `${it}.n`),
);
const step = fc.oneof(
  fc.tuple(cell, fc.integer({ min: 1, max: 2 })).map(([to, value]) => `same(0), ${to} = ${value};`),
  cell.map((it) => `seen += ${it};`),
  cell.map((it) => `same(0), ${it}++;`),
  alias.map((it) => `bump(${it});`),
  object.map((it) => `box.held = ${it};`),
  fc.constantFrom("seen += first();", "seen += second();", "list.push(seen);", "seen += list.length;"),
);
const steps = fc.array(step, { minLength: 1, maxLength: 2 }).map((all) => all.join(" "));
const part = fc.oneof(
  steps,
  steps.map((it) => `unprotected { ${it} }`),
  steps.map((it) => `unprotected { atomic { ${it} } }`),
  fc.tuple(steps, cell).map(([it, guard]) => `atomic { ${it} blockUntil(${guard} > 0); } orElse { }`),
);
const task = fc.array(part, { minLength: 1, maxLength: 2 }).map((all) => all.join(" "));

/** Each task ends by publishing what it saw, so that an anomaly shows in the outcome. */
export const programs = fc.tuple(object, fc.array(task, { minLength: 2, maxLength: 2 })).map(([held, tasks]) => {
  const bodies = tasks.map((body, i) => `export let saw${i};\nasync { let seen = 0; ${body} saw${i} = seen; }`);
  return `${SETUP}const box = { held: ${held} };\n${bodies.join("\n")}\n`;
});
