// Generates a worker that writes, waits and commits in every order. Its waits come by routes that the compiler can follow,
// and by routes that it cannot, so a fragment that stops its log too early gives another result than plain JavaScript.
import { seededRandom } from "../../../dist/runtime/stepped/schedulers.js";
import { Context, either, version } from "./context.js";

const WAIT = either("blockUntil(gate < 0 || !refuses(() => gate++));", "");
const LIBRARY = `
let gate = 0;
export const tally = { n: 0 };
export function bump() { tally.n++; }
export function twice(action) { action(); action(); }`;

/** How a program comes to wait: what it declares, what the other modules do, and the statement. */
const ROUTES = {
  direct: { use: WAIT },
  local: { main: `function retry() { ${WAIT} }`, use: "retry();" },
  nested: {
    main: `const retry = () => { ${WAIT} }; function deep(n) { o.a++; n ? deep(n - 1) : retry(); }`,
    use: "deep(2);",
  },
  imported: { library: `export function retry() { ${WAIT} }`, names: ", retry", use: "retry();" },
  method: { main: `class Gate { pass() { ${WAIT} } } const door = new Gate();`, use: "door.pass();" },
  replaced: { main: "const door = { pass() {} };", early: `door.pass = () => { ${WAIT} };`, use: "door.pass();" },
  callback: { use: `twice(() => { x++; ${WAIT} });` },
  stored: { library: `export const hooks = [() => { ${WAIT} }];`, names: ", hooks", use: "hooks[0]();" },
  getter: { main: `const door = { get open() { ${WAIT} return 1; } };`, use: "x += door.open;" },
  conversion: { main: `const one = { valueOf() { ${WAIT} return 1; } };`, use: "x += one;" },
  iterator: { main: `function* steps() { ${WAIT} yield 1; }`, use: "for (const step of steps()) x += step;" },
  late: {
    main: "let late;",
    early: `late = ${either('await import("./late.ame")', "{ retry() {} }")};`,
    use: "late.retry();",
  },
};

const WRITES = [
  "x++;",
  "o.a++;",
  'o["b"] += 1;',
  "list.push(x);",
  "list[0]++;",
  "map.set(1, map.get(1) + 1);",
  "set.add(set.size);",
];
WRITES.push(
  "box.add();",
  "bump();",
  "o[`k${o.b}`] = 1;",
  "bytes[1]++;",
  "date.setTime(+date + 1);",
  "twice(() => o.a++);",
);

/** Each only grows, so a task can wait for its last value. */
const COUNTS = ["x", "o.a", "o.b", "list.length", "list[0]", "map.get(1)", "set.size", "box.count", "tally.n"];
COUNTS.push("Object.keys(o).length", "bytes[1]", "+date");

function statement(c, route, depth, jumps) {
  const block = (more = jumps) =>
    `{ ${Array.from({ length: 1 + c.below(4) }, () => statement(c, route, depth + 1, more)).join(" ")} }`;
  const test = () => `turn++ % ${2 + c.below(2)}`;
  const simple = [
    ...WRITES,
    ...WRITES,
    "probe();",
    "probe();",
    ...Array(4).fill(route.use),
    ...Array(5).fill(either("yield;", "")),
  ];
  if (depth > 2 || c.chance(0.65)) return c.chance(0.12) ? `if (${test()}) ${c.pick(jumps)}` : c.pick(simple);
  const label = c.fresh("L");
  return c.pick([
    () => `if (${test()}) ${block()} else ${block()}`,
    () => `${label}: for (let i = 0; i < 2; i++) ${block([...jumps, "break;", "continue;", `continue ${label};`])}`,
    () => `{ let i = 0; do ${block([...jumps, "break;", "continue;"])} while (++i < 2); }`,
    () => `${label}: ${block([...jumps, `break ${label};`])}`,
    () => `try ${block()} catch ${block()}`,
    () => `try ${block()} finally ${block()}`,
    () => `switch (${test()}) { case 0: ${block([...jumps, "break;"])} default: ${block()} }`,
    () => either(`atomic { ${c.pick(WRITES)} blockUntil(false); } orElse {}`, ""),
  ])();
}

export function generateWorker(seed) {
  const c = new Context(seededRandom(seed));
  const route = ROUTES[c.chance(0.5) ? c.pick(["direct", "local", "nested"]) : c.pick(Object.keys(ROUTES))];
  const body = () =>
    Array.from({ length: 3 + c.below(5) }, () => statement(c, route, 0, ["return;", "throw 0;"])).join("\n");
  const library = `${LIBRARY}\n${route.library ?? ""}`;
  const imports = `import { pure } from "ame-lang/std"; import { bump, tally, twice${route.names ?? ""} } from "./library.ame"; pure(refuses); pure(probe);`;
  const text = (waiters) => `
${either(imports, version(library, false).replaceAll("export ", "").replace("let gate = 0;", ""))}
let gate = 0, turn = 0, x = 0, woken = 0;
const o = { a: 0, b: 0 }, list = [0], map = new Map([[1, 0]]), set = new Set(), bytes = new Int32Array(2), date = new Date(0);
const box = new (class { #count = 0; add() { this.#count++; } get count() { return this.#count; } })();
${route.main ?? ""}
function helper() {\n${parts[0]}\n}
function work() {\n${parts[1]}\n${parts[2]}\n}
${waiters}
${route.early ?? ""}
try { ${either("(async work()).join();", "work();")} } catch {}
${either("yield; yield;", "")}
console.log(JSON.stringify([${COUNTS}]));`;
  const parts = [body(), body(), c.pick(["helper();", "try { helper(); } catch {}", `helper(); ${route.use}`, ""])];
  const watched = [c.below(COUNTS.length), c.below(COUNTS.length)];
  return {
    plain: version(text(""), false),
    /** `counts` are what the plain program ends with. The program then says how many of two waiters saw them. */
    dialect(counts) {
      const waiters = watched.map((at) => `async { blockUntil(${COUNTS[at]} >= ${counts[at]}); woken++; }`);
      return `${version(text(`${waiters.join("\n")}\nyield;`), true)}\nconsole.log(woken);`;
    },
    modules: {
      "./library.ame": version(library, true),
      "./late.ame": `let gate = 0; export function retry() { ${version(WAIT, true)} }`,
    },
  };
}
