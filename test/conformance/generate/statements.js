import { either } from "./context.js";
import { array, iterable, number, object, pattern, target } from "./expressions.js";

export function statements(c, count = 1 + c.below(3)) {
  const forms = c.depth > 2 ? SIMPLE : [...SIMPLE, ...COMPOUND, ...DECLARATIONS];
  return Array.from({ length: count }, () => c.choose(forms)).join("\n");
}

/** A block may hide an outer variable. */
export function block(c, first = "") {
  const body = statements(c.inner());
  return `{\n${first}${c.chance(0.15) ? `{\nlet ${c.find("variable")} = ${c.below(10)};\n${body}\n}` : body}\n}`;
}

function loop(c, make) {
  const label = c.fresh("L");
  const inner = c.inner({ jumps: [...c.jumps, "break;", "continue;", `break ${label};`, `continue ${label};`] });
  return `${label}: ${make(inner, () => block(inner, "if (--fuel < 0) break;\n"))}`;
}

/** Declares the names of a pattern, which its own defaults do not see. */
function binding(c, type) {
  const names = [];
  const [text, value] = pattern(c, () => names[names.push(c.fresh("p")) - 1]);
  const source = value(c);
  for (const name of names) c.declare(type, {}, name);
  return [text, source];
}

function functionParts(c, changes) {
  const inner = c.body({ places: [], values: [], level: 0, ...changes });
  const first = inner.declare("variable");
  const before = inner.inner({ yields: inner.yields && !inner.generator, awaits: false, produces: false });
  const second = inner.choose([
    () => inner.declare("variable"),
    () => `${inner.declare("variable")} = ${number(before)}`,
    () => `...${inner.declare("array")}`,
    () => `{ a: ${inner.declare("variable")} = ${number(before)} } = {}`,
  ]);
  if (!changes.arrow) inner.values = [...inner.values, "arguments.length", "arguments[0]"];
  return [`(${first}, ${second})`, `{\nif (--fuel < 0) return 0;\n${statements(inner)}\nreturn ${number(inner)};\n}`];
}

function plainFunction(c) {
  const yields = c.chance(0.7);
  const arrow = c.chance(0.3);
  const [params, body] = functionParts(c, { yields, arrow });
  const hoistedUse = (c.yields || !yields) && c.chance(0.2);
  const name = c.declare("function", { yields });
  if (arrow) return `const ${name} = ${params} => ${body};`;
  if (c.chance(0.2)) return `let ${name} = function self${params} ${body}; log(${name}.length);`;
  return `${hoistedUse ? `log(${name}(1));\n` : ""}function ${name}${params} ${body}`;
}

function generator(c) {
  const yields = c.chance(0.5);
  const [params, body] = functionParts(c, { yields, generator: true, produces: true });
  const text = `${params} ${body.replace("return 0;", "return 0;\nyield 1;")}`;
  if (!yields) return `function* ${c.declare("generator")}${text}`;
  // Spreads and patterns cannot be suspended, so this one is driven only by a loop and by hand.
  const name = c.fresh("g");
  const uses = c.yields && [
    loop(c, (inner, body) => `for (const ${inner.declare("constant")} of ${name}(1)) ${body()}`),
    `{ const it = (function* () { log(yield* ${name}(2)); })();
      log(it.next().value); retry(); log(it.next(5).value); log(it.${c.pick(["return", "throw"])}(6).value); }`,
  ];
  return uses && `function* ${name}${text}\n${c.pick(uses)}`;
}

function asyncFunction(c) {
  const [params, body] = functionParts(c, { yields: true, awaits: true });
  return `async function ${c.declare("async", { yields: true })}${params} ${body}`;
}

function asyncGenerator(c) {
  if (!c.awaits) return;
  const [params, body] = functionParts(c, { yields: true, awaits: true, generator: true, produces: true });
  const name = c.fresh("g");
  const source = c.chance(0.8) ? `${name}(1)` : array(c);
  const use = loop(c, (inner, body) => `for await (const ${inner.declare("constant")} of ${source}) ${body()}`);
  return `async function* ${name}${params} ${body.replace("return 0;", "return 0;\nyield 1;")}\n${use}`;
}

function classDeclaration(c) {
  const base = c.chance(0.5) && c.find("class");
  const yields = c.chance(0.6) || !!base;
  const places = ["this.#p", "this.field"];
  const native = (more) => c.body({ yields: false, places, values: [], level: 0, ...more });
  const values = [`this.#q(1)`, ...(base ? ["super.m(2)", "super.x"] : [])];
  const body = `${base ? `extends (${number(c.inner({ places: [], values: [] }))}, ${base}) ` : ""}{
    #p = ${number(native({ places: [] }))};
    field = ${number(native())};
    static #count = 0;
    static { this.#count = ${number(native({ places: [] }))}; }
    ${c.chance(0.7) ? `constructor(v) { ${base ? "super(v);" : ""} this.#p += v; ${block(native({ returns: false }))} }` : ""}
    get x() { return this.#p; }
    set x(v) { this.#p = v; ${number(native())}; }
    #q${functionParts(c, { yields, places }).join(" ")}
    [(${number(c.inner({ places: [], values: [] }))}, "m")]${functionParts(c, { yields, places, values }).join(" ")}
    static s${functionParts(c, { yields, places: ["this.#count"] }).join(" ")}
  }`;
  const name = c.declare("class", { yields });
  const text = c.chance(0.7) ? `class ${name} ${body}` : `const ${name} = class ${body};`;
  return `${text}\nconst ${c.declare("instance", { yields })} = new ${name}(3);`;
}

const declaring = (keyword, type, value) => (c) => {
  const text = value(c);
  return `${keyword} ${c.declare(type)} = ${text};`;
};

const DECLARATIONS = [
  declaring("const", "object", object),
  declaring("const", "array", array),
  declaring("const", "iterator", (c) => `${iterable(c)}[Symbol.iterator]()`),
  (c) => c.pick(["let", "var"]) + ` ${binding(c, "variable").join(" = ")};`,
  (c) => `let ${c.declare("variable")};`,
  (c) => {
    // Named before its declaration has run.
    const [name, peek, value] = [c.fresh("t"), c.fresh("peek"), number(c)];
    c.declare("variable", {}, name);
    const use = `try { log(${peek}()); } catch (e) { log(e); }`;
    return `const ${peek} = () => ${name}; ${use} ${c.pick(["let", "var"])} ${name} = ${value}; ${use}`;
  },
  plainFunction,
  plainFunction,
  plainFunction,
  generator,
  generator,
  asyncFunction,
  asyncGenerator,
  classDeclaration,
];

const SIMPLE = [
  (c) => `log(${number(c)});`,
  (c) => `log(${number(c)});`,
  (c) => `${target(c)} = ${number(c)};`,
  (c) => `console.log(${number(c)});`,
  declaring("let", "variable", number),
  declaring("var", "variable", number),
  declaring("const", "constant", number),
  () => "retry();",
  (c) => c.yields && !c.generator && either("yield;", ""),
  (c) => c.produces && `log(yield ${number(c)});`,
  (c) => c.jumps.length > 0 && `if (${number(c)} % 2) ${c.pick(c.jumps)}`,
  (c) => c.returns && `if (${number(c)} % 3 === 1) return ${number(c)};`,
  (c) => c.chance(0.3) && `if (${number(c)} % 3 === 1) throw ${number(c)};`,
];

function tryStatement(c) {
  const inner = c.inner();
  const name = inner.declare("variable");
  const handler = `catch (${name}) ${block(inner, `${name} = log(${name});\n`)}`;
  const finalizer = `finally ${block(c)}`;
  return `try ${block(c)} ${c.pick([handler, finalizer, `${handler} ${finalizer}`])}`;
}

function switchStatement(c) {
  const inner = () => c.inner({ jumps: [...c.jumps, "break;"] });
  const tests = [`case 0`, `case 1`, `case ${number(c)}`, "default"].filter(() => c.chance(0.8));
  tests.push(...tests.splice(c.below(4), 1));
  const cases = tests.map((test) => `${test}: ${statements(inner())} ${c.chance(0.5) ? "break;" : ""}`);
  return `switch (${number(c)} & 3) {\n${cases.join("\n")}\n}`;
}

const atomically = (c, more) => c.inner({ yields: false, awaits: false, produces: false, ...more });

/** Statements that the dialect's version runs and undoes, and that the plain one leaves out. */
const undone = (c) => `try ${block(atomically(c, { jumps: [], returns: false }))} catch {}`;

const COMPOUND = [
  (c) => `if (${number(c)} % 2) ${block(c)}`,
  (c) => `if (${number(c)} % 2) ${block(c)} else if (${number(c)}) ${block(c)} else ${block(c)}`,
  (c) => {
    const label = c.fresh("L");
    return `${label}: ${block(c.inner({ jumps: [...c.jumps, `break ${label};`] }))}`;
  },
  (c) =>
    loop(c, (inner, body) => {
      const name = inner.declare(c.pick(["constant", "constant", "variable"]));
      const also = () => (c.chance(0.3) ? `${number(inner)}, ` : "");
      const head = `${c.pick(["let", "let", "var"])} ${name} = 0; ${also()}${name} < 3; ${also()}${name}++`;
      return `for (${head}) ${body()}`;
    }),
  (c) => loop(c, (_, body) => `while (${number(c)} % 3) ${body()}`),
  (c) => loop(c, (_, body) => `do ${body()} while (${number(c)} % 2);`),
  (c) => loop(c, (inner, body) => `for (let ${inner.declare("variable")} of ${iterable(c)}) ${body()}`),
  (c) => loop(c, (_, body) => `for (${target(c)} of ${iterable(c)}) ${body()}`),
  (c) => loop(c, (inner, body) => `for (const ${binding(inner, "constant").join(" of [")}]) ${body()}`),
  (c) => loop(c, (inner, body) => `for (const ${inner.declare("constant")} in ${object(c)}) ${body()}`),
  tryStatement,
  tryStatement,
  switchStatement,
  (c) => c.yields && `${either("unprotected ", "")}${block(c.inner({ produces: false }))}`,
  (c) => either(`try { atomic { ${undone(c)} throw 0; } } catch {}`, ""),
  (c) => {
    // An exception must not leave the block, since that would undo it.
    const kept = `{ try ${block(atomically(c))} catch (e) { log(e); } }`;
    return either(c.chance(0.7) ? `atomic { ${undone(c)} blockUntil(false); } orElse ` : "atomic ", "") + kept;
  },
];
