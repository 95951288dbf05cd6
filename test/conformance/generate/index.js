// Generates a program in two versions: plain JavaScript, and the dialect with additions that must change nothing.
import { seededRandom } from "../../../dist/runtime/stepped/schedulers.js";
import { runCompiled, runPlain } from "../../support/realm.js";
import { Context, either, version } from "./context.js";
import { statements } from "./statements.js";

const RETRIES = 40;

const HEADER = `${either('import { pure } from "ame-lang/std";\npure(refuses);', "")}
let contended = 0;`;

const PRELUDE = `
let fuel = 150, gate = 0, x = 1, y = 2;
const trace = [], later = [], o = { a: 1, b: 2 }, list = [1, 2, 3], map = new Map([[1, 2], [2, 3]]), set = new Set([0, 1]);
const bytes = new Int8Array(4), date = new Date(0), sticky = /a/y;
function log(v) { contended++; if (v instanceof Error) v = v.name.length; trace.push(v); return v; }
function name(v) { return "abcd"[v & 3]; }
function tag(strings, a, b) { return strings.length + a + b; }
function counted(n) {
  let i = 0;
  return { [Symbol.iterator]() { return this; }, next: () => ({ value: i + n, done: i++ > 2 }), return() { log("closed"); return {}; } };
}
function pause(v) { ${either("yield;", "")} return v; }
function retry(v) { ${either("blockUntil(gate < 0 || !refuses(() => gate++));", "")} return v; }
`;

const EPILOGUE = `
for (const f of later.slice(0, 20)) try { log(f(1)); } catch (e) { log(e); }
console.log(trace.join(" "));
console.log(JSON.stringify([fuel, x, y, o, list, [...map], [...set], [...bytes], date.getTime(), sticky.lastIndex]));
`;

/** Two copies at once. They share only a counter, whose conflicts roll them back at any step. */
const twice = (program) => `
async function main(lines) {
  const console = { log: (v) => lines.push(v) };
  await 0;
  ${program}
  return lines.join();
}
const first = main([]), second = main([]);
console.log(await first, await second);`;

export function generate(seed) {
  const c = new Context(seededRandom(seed));
  const types = { x: "variable", y: "variable", o: "object", list: "array", map: "map", set: "set" };
  for (const [name, type] of Object.entries(types)) c.declare(type, {}, name);
  const parts = [0, 1].map(() => {
    const place = c.pick(["top level", "function", "function", "async function"]);
    const inner = place === "top level" ? c.inner({ depth: 0 }) : c.body({ depth: 0, awaits: place !== "function" });
    const locals = `let ${inner.declare("variable")} = 3, ${inner.declare("variable")} = 4;`;
    const body = `${locals}\n${statements(inner, 5)}`;
    const run = place === "top level" ? body : `log(${inner.awaits ? "await " : ""}(${place} () {\n${body}\n})());`;
    return `try {\n${run}\n} catch (e) { log(e); }`;
  });
  const program = PRELUDE + parts.join("\n") + EPILOGUE;
  const text = HEADER + (c.chance(0.4) ? twice(program) : program);
  return { text, dialect: version(text, true), plain: version(text, false) };
}

/** Runs the dialect's version, where `retry` blocks at random until a callback wakes it. */
export async function runWithRetries(source, seed, options) {
  const random = seededRandom(seed);
  let retries = 0;
  let unlogged = 0;
  const globals = ({ runtime, inFragment }, context) => ({
    probe: () => void (unlogged += inFragment() && runtime.registers.watch >= 0),
    refuses(wake) {
      // In weak a fragment cannot run again, and beneath a callback nothing can wait.
      const canWait = options.mode !== "weak" && inFragment() && !runtime.registers.tx.pinned;
      if (!canWait || retries >= RETRIES || random() > 0.4) return false;
      retries++;
      context.setImmediate(wake);
      return true;
    },
  });
  // In buffered, unprotected code may rightly miss the last writes of a task that it has joined.
  if (options.mode === "buffered") source = source.replaceAll("unprotected {", "{");
  const result = await runCompiled(source, { ...options, globals });
  return { ...result, retries, unlogged };
}

export { runPlain };
