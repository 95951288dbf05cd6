// Runs compiled code in this process, in a realm of its own with a fresh copy of the runtime.
import { fileURLToPath } from "node:url";
import { formatWithOptions } from "node:util";
import vm from "node:vm";
import { buildSync } from "esbuild";
import { compile } from "../../dist/compiler/index.js";

const RUNTIME = fileURLToPath(new URL("../../dist/runtime", import.meta.url));
const scripts = new Map();

function runtimeScript(entry) {
  if (!scripts.has(entry)) {
    const contents = `
      export * as runtime from "./entries/${entry}.js";
      export * as inspect from "./entries/inspect.js";
      export { host } from "./base/host.js";
      export { inFragment } from "./memory/log.js";
      export { blockedReport } from "./tasks/exit.js";
      export { useSeed } from "./stepped/schedulers.js";
      export const loadStd = () => require("./${entry === "strong" ? "std/index" : "entries/std"}.js");`;
    const options = { bundle: true, write: false, format: "iife", globalName: "ame", ignoreAnnotations: true };
    const [{ text }] = buildSync({ ...options, stdin: { contents, resolveDir: RUNTIME } }).outputFiles;
    scripts.set(entry, new vm.Script(`(() => { "use strict"; ${text}; return ame; })()`, { filename: "runtime.js" }));
  }
  return scripts.get(entry);
}

/** `entry` names a file of runtime/entries. The context needs `performance` and `setImmediate`. */
export function loadRuntime(context, entry) {
  return runtimeScript(entry).runInContext(context);
}

/** Turns a module into a function that is given its imports. Its exports keep the values that it leaves them with. */
export function asFunction(code, filename) {
  const body = code
    .replace(/^import \* as (\S+) from (".*");$/gm, "const $1 = importOwn($2);")
    .replace(
      /^import (\{.*\}) from (".*");$/gm,
      (_, names, from) => `const ${names.replaceAll(" as ", ": ")} = importOwn(${from});`,
    )
    .replace(/^import (".*");$/gm, "importOwn($1);")
    .replace(/\bimport\((".*?")\)/g, "Promise.resolve($1).then(importOwn)")
    .replace(/^export (\{.*\});$/m, (_, names) => `return ${names.replace(/(\S+) as (\w+)/g, "$2: $1")};`);
  return new vm.Script(`(function (importOwn) { "use strict"; ${body}\n})`, { filename });
}

/** A realm whose `settled()` waits until its timers have all fired. */
function realmWithTimers(globals) {
  const pending = new Set();
  const counted = (start) => (callback, ms) => {
    const timer = start(() => (pending.delete(timer), callback()), ms);
    pending.add(timer);
    return timer;
  };
  const context = vm.createContext({
    ...{ performance, clearTimeout, AbortController, AbortSignal, DOMException, queueMicrotask, structuredClone },
    setImmediate: Object.defineProperty(counted(setImmediate), "name", { value: "setImmediate" }),
    setTimeout: Object.defineProperty(counted(setTimeout), "name", { value: "setTimeout" }),
    ...globals,
  });
  const settled = async () => {
    do await new Promise(setImmediate);
    while ([...pending].some((timer) => timer.hasRef()));
  };
  return { context, settled };
}

function consoleInto(output) {
  const log = (...values) => void output.push(formatWithOptions({}, ...values));
  return { log, error: log, warn: log };
}

/** Runs a module's source as plain JavaScript. Gives the lines printed, and what the top level threw. */
export async function runPlain(source, globals = {}) {
  const result = { output: [], error: undefined };
  const { context, settled } = realmWithTimers({ console: consoleInto(result.output), ...globals });
  vm.runInContext(`(async function () { "use strict"; ${source}\n})()`, context).catch((e) => (result.error = e));
  await settled();
  return result;
}

/**
 * Compiles and runs an entry module. With a `seed`, tasks are switched at random. `globals` may be a function of the
 * runtime's parts and the context. `modules` has the sources of what it imports, by specifier. The result also has the runtime's warnings, and its report of blocked tasks.
 */
export async function runCompiled(source, { seed, globals = {}, modules = {}, ...options } = {}) {
  const { mode = "strong", instrumentation = mode === "strong" && seed === undefined ? "lean" : "stepped" } = options;
  const { code } = compile(source, { filename: "main.ame", entry: true, ...options, instrumentation });
  const result = { output: [], error: undefined, warnings: [], blocked: null };
  const { context, settled } = realmWithTimers({ console: consoleInto(result.output) });
  const ame = loadRuntime(context, mode === "strong" && instrumentation !== "lean" ? "stepped-strong" : mode);
  Object.assign(context, typeof globals === "function" ? globals(ame, context) : globals);
  const fail = (error) => void (result.error = error);
  Object.assign(ame.host, { warn: (text) => result.warnings.push(text), fail });
  if (seed !== undefined) ame.useSeed(seed);
  const runtime = { ...ame.runtime, main: (...args) => ame.runtime.main(...args)?.catch(fail) };
  const loaded = new Map();
  const load = (name) => {
    if (name in modules && !loaded.has(name)) {
      const other = compile(modules[name], { filename: name, ...options, instrumentation });
      loaded.set(name, asFunction(other.code, name).runInContext(context)(load));
    }
    if (loaded.has(name)) return loaded.get(name);
    if (name.endsWith("/escaping-blocks")) runtime.registers.blocksAnywhere = true;
    return name.endsWith("std") ? ame.loadStd() : name.endsWith("/inspect") ? ame.inspect : runtime;
  };
  const start = asFunction(code, "main.js").runInContext(context);
  try {
    start(load);
  } catch (error) {
    fail(error);
  }
  await settled();
  result.blocked = ame.blockedReport();
  return result;
}
