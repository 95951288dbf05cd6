// Random programs of two tasks. Each step reads or changes one of two objects of a kind, which it reaches by some route,
// with a built-in called in some way, from some place: a fragment, unprotected code, a getter, a promise's callback.
import fc from "fast-check";

const one = (...choices) => fc.constantFrom(...choices);

/** `#` is the object. A method is a list of its name and its arguments. */
const KINDS = [
  {
    owner: "Array",
    make: "[0, 1]",
    changes: [
      ["push", "2"],
      ["pop"],
      ["reverse"],
      ["fill", "3"],
      ["splice", "0", "1"],
      "#[0]++",
      "#.length = 1",
      "#[2] = 4",
      "#[3] = 5",
    ],
    reads: [
      ["join"],
      ["at", "0"],
      ["includes", "2"],
      "#[0]",
      "#[3]",
      "[...#]",
      "new Error(#).message",
      "'0,1'.indexOf(#)",
      "[].concat(#)",
      "Math.max.apply(null, #)",
      "[#, 1].sort()[0] === 1",
      "JSON.stringify(#)",
    ],
  },
  {
    owner: "Object",
    make: "{ n: 0, m: 0 }",
    changes: [
      "#.n++",
      "#.m++",
      "delete #.n",
      "Object.assign(#, { n: 2 })",
      "Reflect.set(#, 'n', 3)",
      "Object.defineProperty(#, 'n', { value: 4 })",
      "#.toString = () => 'own'",
      "#[pick('n')] = 5",
      "#[pick('__proto__')] = { k: 1 }",
    ],
    reads: [
      ["hasOwnProperty", "'n'"],
      "#.n",
      "#.m",
      "#.k",
      "'n' in #",
      "Object.values(#)",
      "({ ...# }).n",
      "Object.create(#).n",
      "`${#}`",
      "structuredClone(#).n",
      "Object.getOwnPropertyDescriptor(#, 'n')?.value",
    ],
  },
  {
    owner: "Cell",
    make: "new Cell()",
    changes: [["bump"], "#.n = 2", "#.twice = 6", "#[pick('constructor')].count++"],
    reads: [["valueOf"], "#.twice", "+#", "#.n", "Cell.count"],
  },
  {
    owner: "Map",
    make: "new Map([[1, 1]])",
    changes: [["set", "1", "2"], ["set", "2", "2"], ["delete", "1"], ["clear"]],
    reads: [
      ["get", "1"],
      ["has", "2"],
      "#.size",
      "[...#.keys()]",
      "#.values().next().value",
      "new Map(#).size",
      "Object.fromEntries(#)[1]",
    ],
  },
  {
    owner: "Set",
    make: "new Set([1])",
    changes: [["add", "2"], ["delete", "1"], ["clear"]],
    reads: [["has", "1"], "#.size", "Array.from(#)", "Math.max(...#)"],
  },
  {
    owner: "Date",
    make: "new Date(0)",
    changes: [
      ["setTime", "1"],
      ["setTime", "2"],
    ],
    reads: [["getTime"], "+#", "new Date(#).getTime()", "Math.abs(#)"],
  },
  {
    owner: "RegExp",
    make: "/a/y",
    changes: [["test", "'aaa'"], ["exec", "'aaa'"], "'aaa'.replace(#, '')", "'aaa'.match(#)", "#.lastIndex = 2"],
    reads: ["#.lastIndex", "#.source"],
  },
  {
    owner: "Int8Array",
    make: "new Int8Array(2)",
    changes: [["fill", "1"], ["set", "[2]"], "#[0]++", "new DataView(#.buffer).setInt8(0, 3)", "#.subarray(0).fill(4)"],
    reads: [["join"], "#[0]", "new Uint8Array(#.buffer)[0]", "new Int8Array(#)[0]"],
  },
  { make: "[1, 2, 3].values()", changes: [["next"], "#.next().done"], reads: ["#.next().value", "Array.from(#)"] },
  { make: "counter()", changes: ["#()", "#.call()"], reads: ["#()", "[1].map(#)"] },
];

const ROUTES = [
  "#",
  "#",
  "#",
  "pick(#)",
  "[#][0]",
  "({ it: # }).it",
  "new Map([[1, #]]).get(1)",
  "thrown(#)",
  "Object(#)",
  "[#].find(Boolean)",
  "new Error('', { cause: # }).cause",
];

const WAYS = [
  (name, args) => `#.${name}(${args})`,
  (name, args) => `#.${name}(${args})`,
  (name, args) => `#[pick('${name}')](${args})`,
  (name, args) => `#[pick('${name[0]}') + pick('${name.slice(1)}')](${args})`,
  (name, args, method) => `${method}.call(${["#", ...args]})`,
  (name, args, method) => `${method}.apply(#, [${args}])`,
  (name, args, method) => `Reflect.apply(${method}, #, [${args}])`,
  (name, args, method) => `${method}.bind(#)(${args})`,
  (name, args, method) => `[#].map((it) => ${method}.call(${["it", ...args]}))`,
];

/** Each runs `@` at once, on the same side. */
const DISGUISES = [
  ...Array(10).fill("@"),
  "[1].forEach(() => { @ });",
  "({ get it() { @ } }).it;",
  "`${{ toString() { @ return ''; } }}`;",
  "[...(function* () { @ })()];",
  "new (class { constructor() { @ } })();",
  "try { throw () => { @ }; } catch (run) { run(); }",
  "pick(() => { @ })();",
];

const PLACES = [
  ...Array(3).fill("@"),
  "unprotected { @ }",
  "unprotected { atomic { @ } }",
  "atomic { @ }",
  "atomic { @ blockUntil(false); } orElse {}",
  "try { atomic { @ throw 0; } } catch (error) { if (error) throw error; }",
];
const OUTSIDE = [...Array(4).fill("unprotected { @ }"), "await Promise.resolve().then(() => { @ });"];

/** Steps that yield, or only look as if they might. */
const PAUSES = [
  "pick(pause)();",
  "pick(stay)();",
  "[stay, pause][0]();",
  "[1].map(pick(pause));",
  "async pause();",
  "pick(async () => pause())();",
];

const HELPERS = {
  region: 'import { region } from "ame-lang/std"; const area = region();',
  pick: "const pick = (value) => value;",
  thrown: "function thrown(value) { try { throw value; } catch (it) { return it; } }",
  counter: "const counter = () => { let n = 0; return () => ++n; };",
  pause: "function pause() { yield; }",
  stay: "function stay() {}",
  Cell: "class Cell { static count = 0; constructor() { this.n = 0; } bump() { this.n++; } valueOf() { return this.n; } get twice() { return 2 * this.n; } set twice(n) { this.n = n / 2; } }",
};

function operation({ owner }, choices) {
  return fc.tuple(one(...choices), one(...WAYS), one("a", "b"), one(...ROUTES)).map(([choice, way, name, route]) => {
    const method = `${owner ? `${owner}.prototype` : "[].values()"}.${choice[0]}`;
    const text = typeof choice === "string" ? choice : way(choice[0], choice.slice(1), method);
    return text.replaceAll("#", route === "#" ? name : `«${route.replace("#", name)}»`);
  });
}

function task(kind, places, guarded) {
  const step = fc.oneof(
    { weight: 5, arbitrary: operation(kind, kind.changes).map((it) => `void (${it});`) },
    { weight: 5, arbitrary: operation(kind, kind.reads).map((it) => `seen += ${it};`) },
    { weight: 1, arbitrary: one("x++;", "seen += x;", "seen += late;") },
    { weight: 1, arbitrary: one(...PAUSES) },
  );
  const steps = fc.array(step, { minLength: 1, maxLength: 2 }).map((all) => all.join(" "));
  return fc
    .tuple(steps, one(...DISGUISES), one(...places), one("", "", "", "yield; x++;"))
    .map(([text, disguise, place, more]) => {
      const isOutside = guarded && /^(unprotected \{ @|await)/.test(place);
      const body = disguise.replace("@", () => text);
      return `${place.replace("@", () => (isOutside ? `area.unprotect(); try { ${body} } finally { area.protect(); }` : body))} ${more}`;
    });
}

/** How `a` is made, and what follows the forks. */
const STARTS = [
  ...Array(6).fill(["const a = @;", ""]),
  ["const a = area.add(@);", ""],
  ["const a = @; area.add(a);", ""],
  ["const a = @;", "area.add(a);"],
  ["const a = @;", "yield; area.add(a);"],
  ["const make = () => (@), [a] = [1].map(make); area.add(make());", ""],
];

/** Each task ends by publishing what it saw, so that an anomaly shows in the outcome. */
export const programs = fc.tuple(one(...KINDS), one(...STARTS)).chain(([kind, [start, finish]]) => {
  const both = [PLACES, OUTSIDE].map((places) => task(kind, places, (start + finish).includes("area")));
  return fc.tuple(...both, one("var late = 1;", "yield; var late = x;")).map(([first, second, late]) => {
    const tasks = [first, second].map(
      (body, index) => `export let saw${index};
async { let seen = ""; try { ${body} } catch (error) { seen += error.code ?? error.name; } saw${index} = seen; }`,
    );
    // The routes are taken before the forks, since each step in a task multiplies the states.
    const aliases = [];
    const body = tasks.join("\n").replace(/«(.*?)»/g, (_, route) => `alias${aliases.push(route)}`);
    const text = [
      `export let x = 0; ${start.replace("@", kind.make)} const b = ${kind.make};`,
      ...aliases.map((route, index) => `const alias${index + 1} = ${route};`),
      body,
      finish,
      body.includes("late") ? late : "",
    ].join("\n");
    const helpers = Object.keys(HELPERS).filter((name) => text.includes(name === "region" ? "area" : name));
    return `${helpers.map((name) => HELPERS[name]).join("\n")}\n${text}\n`;
  });
});
