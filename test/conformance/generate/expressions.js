// Expressions that give numbers, and do as much as they can on the way.
import { either } from "./context.js";
import { block } from "./statements.js";

export const key = (c) => c.pick(["a", "b", "c", "d"]);
const index = (c) => `${number(c)} & 3`;

export function array(c) {
  const generator = c.find("generator");
  return c.choose([
    () => c.find("array"),
    () => c.find("array"),
    () => `[${number(c)}, ${number(c)}]`,
    () => `[${number(c)}, , ...${c.find("array")}.slice(0, 2), ${number(c)}]`,
    () => generator && `[...${generator}(${number(c)})]`,
    () => `[...${c.find("set")}]`,
  ]);
}

export function iterable(c) {
  const generator = c.find("generator");
  return c.choose([
    () => array(c),
    () => generator && `${generator}(${number(c)})`,
    () => c.find("iterator"),
    () => c.find("set"),
    () => `${c.find("map")}.${c.pick(["keys", "values"])}()`,
    () => `counted(${number(c)})`,
  ]);
}

export function object(c) {
  if (c.chance(0.6)) return c.find("object");
  const native = () => c.body({ yields: false, places: [], values: [] });
  const property = () =>
    c.choose([
      () => `${key(c)}: ${number(c)}`,
      () => `[name(${number(c)})]: ${number(c)}`,
      () => `...${c.find("object")}`,
      () => c.find("variable"),
      () => `get d() { return ${number(native())}; }, set d(v) { log(v); ${number(native())}; }`,
    ]);
  return `({ a: ${number(c)}, ${property()}, ${property()} })`;
}

export function target(c) {
  return c.choose([
    () => c.find("variable"),
    () => c.find("variable"),
    () => c.find("variable"),
    () => c.pick(c.places),
    () => `${c.find("object")}.${key(c)}`,
    () => `${c.find("object")}[name(${number(c)})]`,
    () => `${c.find("array")}[${index(c)}]`,
    () => `bytes[${index(c)}]`,
  ]);
}

/** Gives a pattern, and a function that makes a value for it. */
export function pattern(c, leaf) {
  const item = () => (c.chance(0.4) ? `${leaf()} = ${number(c)}` : leaf());
  const [text, value] = c.pick([
    () => [`[${item()}, ${item()}]`, iterable],
    () => [`[, ${item()}]`, iterable],
    () => [`[${item()}, ...[${item()}]]`, iterable],
    () => [`{ a: ${item()}, [name(${number(c)})]: ${item()} }`, object],
    () => [`{ b: ${item()}, e: [${item()}] = ${array(c)} }`, object],
  ])();
  return [text, value];
}

function call(c) {
  const name = c.find("function");
  if (!name) return;
  const args = c.pick([() => `${number(c)}, ${number(c)}`, () => number(c), () => `...${array(c)}`])();
  return c.choose([
    () => `${name}(${args})`,
    () => `${name}(${args})`,
    () => `${name}?.(${args})`,
    () => `${name}.call(null, ${args})`,
    () => `${name}.apply(null, [${args}])`,
    () => `${name}.bind(null, ${args})()`,
    () => `({ ${name} }).${name}(${args})`,
    () => c.yields && either(`(async ${name}(${args})).join()`, `${name}(${args})`),
  ]);
}

function closure(c) {
  const inner = c.body();
  const name = inner.declare("variable");
  return c.choose([
    () => `((${name}) => ${number(inner)})(${number(c)})`,
    () => `((${name}) => ${block(inner)})(${number(c)})`,
    () => `${array(c)}.slice(0, 3).map((${name}) => ${number(inner.inner({ yields: false }))}).length`,
    () => `later.push((${name}) => ${number(inner.inner({ yields: false }))})`,
  ]);
}

function forkBlock(c) {
  const body = c.yields && block(c.body({ values: [] }));
  return body && either(`(async ${body}).join()`, `(() => ${body})()`);
}

const using = (c, type, text) => {
  const name = c.find(type);
  return name && text(name);
};

const LEAVES = [
  (c) => String(c.below(10)),
  (c) => c.find("variable", "constant"),
  (c) => c.find("variable", "constant"),
  (c) => c.find("variable"),
  (c) => c.pick([...c.places, ...c.values.filter((it) => c.yields || !it.endsWith(")"))]),
  (c) => `${c.find("object")}.${key(c)}`,
  (c) => `${c.find("variable")}++`,
];

const FORMS = [
  (c) => `(${number(c)} ${c.pick(["+", "-", "+", "^", "%", "<", "===", "|"])} ${number(c)})`,
  (c) => `(${number(c)} + ${number(c)})`,
  (c) => `(${number(c)} ${c.pick(["&&", "||", "??"])} ${number(c)})`,
  (c) => `(${number(c)} % 2 ? ${number(c)} : ${number(c)})`,
  (c) => `(${number(c)}, ${number(c)})`,
  (c) => `(${c.pick(["-", "~", "!", "void"])} ${number(c)})`,
  (c) => `(${target(c)} ${c.pick(["=", "=", "+=", "-=", "||=", "&&=", "??="])} ${number(c)})`,
  (c) => `(${target(c)} ${c.pick(["=", "+="])} ${number(c)})`,
  (c) => c.pick([`(++${target(c)})`, `(${target(c)}--)`]),
  (c) => target(c),
  (c) => {
    const [left, value] = pattern(c, () => target(c));
    return `(${left} = ${value(c)}, 1)`;
  },
  (c) => `log(${number(c)})`,
  (c) => `retry(${number(c)})`,
  (c) => `retry(${number(c)})`,
  (c) => c.yields && `pause(${number(c)})`,
  (c) => c.yields && `pause(${number(c)})`,
  (c) => c.yields && !c.generator && `(${either("yield()", "0")}, ${number(c)})`,
  (c) => c.produces && `(yield ${number(c)})`,
  (c) => c.produces && `(yield ${number(c)})`,
  (c) => c.produces && `(yield* ${iterable(c)})`,
  (c) => c.awaits && `(await ${number(c)})`,
  (c) => c.awaits && using(c, "async", (name) => `(await ${name}(${number(c)}))`),
  call,
  call,
  call,
  closure,
  forkBlock,
  (c) => `log(\`\${${number(c)}}-\${${array(c)}}-\${${number(c)}}\`).length`,
  (c) => `tag\`a\${${number(c)}}b\${${number(c)}}\``,
  (c) => `(${number(c)} % 2 ? null : ${object(c)})?.[name(${number(c)})]`,
  (c) => `${object(c)}.e?.(${number(c)}).a`,
  (c) => `(name(${number(c)}) in ${object(c)})`,
  (c) => `(delete ${object(c)}[name(${number(c)})])`,
  (c) => `(typeof ${c.find("variable")}).length`,
  (c) => `Math.max(${number(c)}, ...${array(c)})`,
  (c) => `log(Object.keys(Object.assign(${c.find("object")}, ${object(c)})).join()).length`,
  (c) => `${c.find("array")}.${c.pick(["push", "unshift", "indexOf"])}(${number(c)})`,
  (c) => `${c.find("array")}.${c.pick(["pop()", "shift()", "reverse()[0]", "sort()[0]", "splice(1, 1, 7, 8)[0]"])}`,
  (c) => `(${c.find("array")}.length = ${index(c)})`,
  (c) => `${c.find("map")}.${c.pick(["get", "delete", "has"])}(${index(c)})`,
  (c) => `${c.find("map")}.set(${index(c)}, ${number(c)}).size`,
  (c) => c.pick([`${c.find("set")}.add(${index(c)}).size`, `${c.find("set")}.delete(${index(c)})`]),
  (c) => c.pick([`date.setTime(${index(c)})`, `(sticky.test("aaa"), sticky.lastIndex)`]),
  (c) => using(c, "iterator", (name) => `${name}.next(${number(c)}).value`),
  (c) => using(c, "iterator", (name) => `${name}.${c.pick(["next", "return", "throw"])}?.(${number(c)}).value`),
  (c) => using(c, "instance", (name) => `${name}.${c.pick([`m(${number(c)})`, "x", `x++`, "field"])}`),
  (c) => using(c, "class", (name) => c.pick([`new ${name}(${number(c)}).m(${number(c)})`, `${name}.s(${number(c)})`])),
];

export function number(c) {
  const level = c.level ?? 0;
  if (level > 2 || c.depth > 5 || c.chance(0.15 + level * 0.2)) return c.choose(LEAVES);
  return c.inner({ level: level + 1, depth: c.depth + (level > 0 ? 1 : 0) }).choose(FORMS);
}
