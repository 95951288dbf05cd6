// Output is held until the fragment commits, and shows the values as they were at the call.
import type { Behaviour } from "../core/calls.js";
import { isCompiled } from "../core/callees.js";
import type { Callable } from "../core/frames.js";
import { isObject, r } from "../core/registers.js";
import { host } from "../host.js";
import { peek } from "../memory/describe.js";
import { hold } from "../memory/effects.js";
import { OUTSIDE } from "../memory/transaction.js";
import { readDeep } from "./reach.js";

export type Stream = "stdout" | "stderr";
type Methods = Record<string, Callable>;

const { process } = globalThis as Partial<typeof globalThis>;
// Only Node's console has this. A test runner's may lack it, or be another.
const Console = process?.getBuiltinModule?.("console").Console ?? (console as Partial<typeof console>).Console;

export function holdOutput(state: unknown, commit: () => void): void {
  hold({ output: true, state, commit });
}

/** A console that writes to a function. With `like`, it uses that stream's colours. */
function consoleTo(write: (text: string, stream: Stream) => void, like?: object): Methods {
  const [stdout, stderr] = (["stdout", "stderr"] as const).map(
    (stream) =>
      Object.create(like ?? null, { write: { value: (text: string) => write(text, stream) } }) as NodeJS.WriteStream,
  );
  return new Console!({ stdout, stderr, ignoreErrors: false, colorMode: like ? "auto" : false }) as unknown as Methods;
}

/** What a method prints, without the indentation of groups and the final newline. */
function render(method: string, args: unknown[], stream: Stream): string {
  let text = "";
  consoleTo((more) => (text += more), host.print ? undefined : process![stream])[method](...args);
  return text.slice(0, -1);
}

/** A browser formats lazily, so it gets copies. */
function snapshot(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = (inner: unknown): unknown => snapshot(inner, copies);
  const kind = /^.object (\w+)/.exec(Object.prototype.toString.call(value))?.[1];
  if (value instanceof Date || ArrayBuffer.isView(value)) return structuredClone(value);
  if (!["Object", "Array", "Map", "Set"].includes(kind!)) return value;
  const result = new globalThis[kind as "Map"]();
  copies.set(value, result);
  if (value instanceof Map) for (const [key, inner] of value) result.set(copy(key), copy(inner));
  if (value instanceof Set) for (const inner of value) (result as unknown as Set<unknown>).add(copy(inner));
  for (const key of Reflect.ownKeys(value)) {
    const found = Reflect.getOwnPropertyDescriptor(value, key)!;
    Reflect.defineProperty(result, key, "value" in found ? { ...found, value: copy(found.value) } : found);
  }
  return Object.setPrototypeOf(result, Object.getPrototypeOf(value));
}

/** A call that prints the same, whatever happens to the arguments. */
function freeze(method: string, args: unknown[]): [string, unknown[]] {
  if (method !== "trace" && !args.some(isObject)) return [method, args];
  if (!Console) return [method, snapshot(args, new Map()) as unknown[]];
  const stream = /^(warn|error|trace|assert)/.test(method) ? "stderr" : "stdout";
  if (/^(table|dir|trace)/.test(method)) return [stream === "stdout" ? "log" : "error", [render(method, args, stream)]];
  const kept = /^(assert|timeLog)/.test(method) ? 1 : 0;
  if (method === "assert" && args[0]) return [method, [true]];
  if (args.length === kept || /^(count|time|timeEnd)$/.test(method)) return [method, args.map(String)];
  return [method, [...args.slice(0, kept), render("log", args.slice(kept), stream)]];
}

/** The console that stands for each `host.print`, with groups and counters of its own. */
const printers = new WeakMap<object, Methods>();

function printToHost(method: string, args: unknown[]): void {
  const to = host.print!;
  if (!Console) {
    const text = args.map((value) => (isObject(value) && !(value instanceof Error) ? describe(value) : String(value)));
    return to(`${text.join(" ")}\n`, /^(warn|error)/.test(method) ? "stderr" : "stdout");
  }
  if (!printers.has(to)) printers.set(to, consoleTo(to));
  printers.get(to)![method]?.(...args);
}

function describe(value: object): string {
  try {
    return (
      JSON.stringify(value, (_, inner) => (inner instanceof Map || inner instanceof Set ? [...inner] : inner)) ??
      String(value)
    );
  } catch {
    return "[object]";
  }
}

export function consoleMethod(name: string): Behaviour {
  return {
    step: true,
    call(fn, self, given) {
      readDeep(given);
      if (r.tx === OUTSIDE && !host.print) return Reflect.apply(fn, self, given);
      const [method, args] = freeze(name, given);
      const write = method === name ? fn : (console as unknown as Methods)[method];
      holdOutput([method, args], () => (host.print ? printToHost(method, args) : Reflect.apply(write, self, args)));
    },
  };
}

/** Tests and loggers replace the console's methods, so they are looked up each time. */
export function consoleMethodName(fn: object): string | undefined {
  return Object.keys(console).find((key) => key !== "Console" && peek(console, key) === fn);
}

/** `console.log(…)` and its kin, where the source names them outright. */
export function print(fn: Callable, name: string, args: unknown[]): unknown {
  return isCompiled(fn) ? Reflect.apply(fn, console, args) : consoleMethod(name).call(fn, console, args, 0, "");
}
