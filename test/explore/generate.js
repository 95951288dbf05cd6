// Small random programs, as data and as source.
import { seededRandom } from "../../dist/runtime/stepped/schedulers.js";

const SCALARS = ["x", "y", "z"];
/** Places in the heap, some of them reached through an alias or a built-in. */
const HEAP = [
  { read: "box.a", write: (value) => `box.a = ${value};` },
  { read: "link.to.a", write: (value) => `link.to.a = ${value};` },
  { read: "list.length", write: (value) => `list.push(${value});` },
  { read: "(map.get(1) ?? 0)", write: (value) => `map.set(1, ${value});` },
  { read: "counter.get()", write: (value) => `counter.set(${value});` },
];
const HEAD = `export let x = 0, y = 0, z = 0;
export const box = { a: 0 }, list = [], map = new Map();
const link = { to: box };
export const counter = new (class { #n = 0; get() { return this.#n; } set(n) { this.#n = n; } })();
`;

/**
 * With `separated`, fragments and unprotected code use different locations. `rich` adds the heap, output, forks,
 * polling, timers and exceptions.
 */
export function generate(seed, { separated = false, rich = false, tasks = 2 + (seed % 2) } = {}) {
  const random = seededRandom(seed);
  const below = (n) => Math.floor(random() * n);
  const pick = (items) => items[below(items.length)];
  const scalars = SCALARS.map((name) => ({ read: name, write: (value) => `${name} = ${value};` }));
  const heap = rich ? [pick(HEAP), pick(HEAP)] : [];
  const place = (isProtected) =>
    pick(!separated ? [...scalars, ...heap] : isProtected ? [scalars[0], scalars[1], ...heap] : [scalars[2]]);
  const value = (inside) => pick([() => 1 + below(2), () => `${place(inside).read} + 1`, () => "mine"])();
  const test = (inside) => `${place(inside).read} ${pick(["===", "!=="])} ${below(2)}`;

  function simple(inside) {
    const write = () => place(inside).write(value(inside));
    return pick([
      write,
      write,
      write,
      () => `mine = ${place(inside).read};`,
      () => `if (${test(inside)}) ${write()}`,
      () => (below(2) ? `blockUntil(${test(inside)});` : write()),
      ...(rich ? [() => `console.log(${value(inside)});`] : []),
    ])();
  }
  const some = (inside) => Array.from({ length: 1 + below(2) }, () => simple(inside)).join(" ");
  const statement = () =>
    pick([
      () => simple(true),
      () => some(true),
      () => `${simple(true)} yield;`,
      () => `unprotected { ${some(false)} }`,
      () => `unprotected { ${below(2) ? some(false) : `${simple(false)} atomic { ${simple(true)} }`} }`,
      () => `atomic { ${simple(true)} blockUntil(${test(true)}); } orElse { ${simple(true)} }`,
      ...(rich
        ? [
            () =>
              `{ const child = async { let mine = 0; ${simple(true)} }; ${pick(["", "child.join();", "await child;", "await Promise.all([child]);", "yield; child.cancel();"])} }`,
            () =>
              pick([
                `while (${test(true)}) yield;`,
                `sleep(${1 + below(2)});`,
                `await null;`,
                `await step();`,
                `await gate;`,
                `open(${value(true)});`,
                `mine = await Promise.race([gate, step()]);`,
                `await new Promise((resolve) => setTimeout(resolve, 1));`,
              ]),
            () => `try { atomic { ${simple(true)} if (${test(true)}) throw 1; } } catch {}`,
          ]
        : []),
    ])();
  const task = () => `async { let mine = 0; ${Array.from({ length: 1 + below(2) }, statement).join(" ")} }\n`;
  const body = Array.from({ length: tasks }, task).join("");
  if (!rich) return `export let x = 0, y = 0, z = 0;\n${body}`;
  const step = body.includes("step()") ? "async function step() { await null; return ++y; }\n" : "";
  const gate = /gate|open/.test(body) ? "let open; const gate = new Promise((resolve) => (open = resolve));\n" : "";
  return `import { sleep } from "ame-lang/std";\n${HEAD}${gate}${step}${body}`;
}
