// Node's modules and globals as plain JavaScript gets them. Compiled code tells the explorer of its own calls, but these
// have to tell of plain code's.
import { isObject } from "../../runtime/base/values.js";
import { entryOf, isIO } from "../../runtime/table/index.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import { replace } from "../search/environment.js";
import { doIO, omitCall } from "../search/host-calls.js";
import { active } from "../search/run.js";

/** These do nothing that differs from run to run, or are virtual, or get to the outside only through others. */
const CONTAINED =
  /^node:(stream|timers|console|process|perf_hooks|vm|v8|tty\.isatty|net\.is|os\.(?!free|load|up|setP))/;
const PARTS = ["promises"];

function beyondOf(name: string): "io" | "nondeterministic" | undefined {
  if (CONTAINED.test(name)) return undefined;
  return isIO(name) ? "io" : entryOf(name)?.varies ? "nondeterministic" : undefined;
}

/** Calls that a watched function makes are its own business. */
let inside = false;

function watch(fn: Callable, name: string, beyond: "io" | "nondeterministic"): Callable {
  const make = (args: unknown[], call: (args: unknown[]) => unknown): unknown => {
    const run = active;
    if (inside || run === null) return call(args);
    inside = true;
    try {
      const site = run.stage.here() ?? "";
      omitCall(run.stage, beyond, name, site);
      run.observer.touchHidden([]);
      run.observer.touchEverything();
      const isPlain = beyond !== "io" && !args.some((arg) => typeof arg === "function");
      return isPlain ? call(args) : doIO(run, name, args, site, call);
    } finally {
      inside = false;
    }
  };
  return new Proxy(fn, {
    apply: (_, self, args) => make(args, (all) => Reflect.apply(fn, self, all)),
    construct: (_, args, target) => make(args, (all) => Reflect.construct(fn, all, target)) as object,
  });
}

/** Stand-ins for those functions of a module that reach beyond the program. */
export function standInsFor(module: object, name: string): Record<string, Callable> {
  const standIns = Object.create(null) as Record<string, Callable>;
  for (const [key, { value, get }] of Object.entries(Object.getOwnPropertyDescriptors(module))) {
    const beyond = beyondOf(`${name}.${key}`);
    // Other getters may load more of Node, or warn that they are deprecated.
    const fn: unknown = key === "getRandomValues" ? get?.call(module) : value;
    if (beyond && typeof fn === "function") standIns[key] = watch(fn as Callable, key, beyond);
  }
  return standIns;
}

export function watchedModule(module: object, name: string): object {
  const standIns: Record<string, unknown> = standInsFor(module, name);
  if (Object.keys(standIns).length === 0) return module;
  for (const part of PARTS) {
    const inner: unknown = Reflect.get(module, part);
    if (isObject(inner)) standIns[part] = watchedModule(inner, `${name}/${part}`);
  }
  if (typeof module === "function") {
    const callable = beyondOf(name) ? watch(module as Callable, name, "io") : module;
    return new Proxy(callable, { get: (_, key) => standIns[key as string] ?? Reflect.get(module, key) });
  }
  const descriptors = { ...Object.getOwnPropertyDescriptors(module), ...Object.getOwnPropertyDescriptors(standIns) };
  return Object.create(Object.getPrototypeOf(module), descriptors) as object;
}

/** The first use of `Response` or its kin makes Node compile a parser, which must not be taken for the program's I/O. */
export async function loadFetch(): Promise<void> {
  const { compile, instantiate } = WebAssembly;
  const pending: Promise<unknown>[] = [];
  const noted = (real: unknown): Callable =>
    function (...args) {
      pending.push(Reflect.apply(real as Callable, this, args) as Promise<unknown>);
      return pending.at(-1);
    };
  const restore = replace(WebAssembly, { compile: noted(compile), instantiate: noted(instantiate) });
  new Headers();
  for (const step of pending) await Promise.allSettled([step]);
  restore();
}

/** Gives a function that puts the globals back. */
export function watchGlobals(owns?: () => boolean): () => void {
  const { crypto, WebAssembly } = globalThis as { crypto?: Crypto; WebAssembly?: object };
  const subtle = crypto && Object.keys(Object.getPrototypeOf(crypto.subtle)).join(" ");
  const groups: [holder: object | undefined, names: string | undefined, beyond: "io" | "nondeterministic"][] = [
    [globalThis, "fetch WebSocket EventSource MessageChannel BroadcastChannel", "io"],
    [globalThis, "CompressionStream DecompressionStream", "io"],
    [Blob.prototype, "arrayBuffer bytes stream text", "io"],
    [crypto, "randomUUID getRandomValues", "nondeterministic"],
    [crypto?.subtle, subtle, "io"],
    [process, "kill chdir", "io"],
    [process, "memoryUsage cpuUsage resourceUsage", "nondeterministic"],
    [performance, "mark measure", "nondeterministic"],
    [Atomics, "waitAsync", "io"],
    [WebAssembly, "compile instantiate", "io"],
  ];
  const restorers = groups.map(([holder = {}, names = "", beyond]) => {
    const present = names.split(" ").filter((name) => typeof Reflect.get(holder, name) === "function");
    const standIns = present.map((name) => [name, watch(Reflect.get(holder, name), name, beyond)]);
    return replace(holder, Object.fromEntries(standIns), owns);
  });
  const stdin = Reflect.getOwnPropertyDescriptor(process, "stdin")!;
  const watched = stdin.get && watch(stdin.get, "process.stdin", "io");
  if (watched)
    Reflect.defineProperty(process, "stdin", { get: () => (owns?.() === false ? stdin.get! : watched).call(process) });
  restorers.push(() => void Reflect.defineProperty(process, "stdin", stdin));
  return () => restorers.forEach((restore) => restore());
}
