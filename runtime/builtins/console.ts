// The console's methods, however they are reached.
import { host } from "../base/host.js";
import { isObject } from "../base/values.js";
import { peek } from "../memory/describe.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import type { Behaviour } from "../tasks/callees.js";
import { Console, consoleTo, frozen, holdOutput, render, type Methods } from "./output.js";
import { readDeep } from "./reach.js";

/** A call that prints the same, whatever happens to the arguments. */
function freeze(method: string, args: unknown[]): [string, unknown[]] {
  if (method !== "trace" && !args.some(isObject)) return [method, args];
  if (!Console) return [method, frozen(args, "stdout")];
  const stream = /^(warn|error|trace|assert)/.test(method) ? "stderr" : "stdout";
  if (/^(table|dir|trace)/.test(method)) return [stream === "stdout" ? "log" : "error", [render(method, args, stream)]];
  const kept = /^(assert|timeLog)/.test(method) ? 1 : 0;
  if (method === "assert" && args[0]) return [method, [true]];
  if (args.length === kept || /^(count|time|timeEnd)$/.test(method)) return [method, args.map(String)];
  return [method, [...args.slice(0, kept), ...frozen(args.slice(kept), stream)]];
}

/** The console that stands for each `host.print`, with groups and counters of its own. */
const printers = new WeakMap<object, Methods>();

function printToHost(method: string, args: unknown[]): void {
  const to = host.print!;
  if (!Console) {
    const text = args.map((value) => (isObject(value) && !(value instanceof Error) ? describe(value) : String(value)));
    return to(`${text.join(" ")}\n`, /^(warn|error)/.test(method) ? "stderr" : "stdout");
  }
  if (!printers.has(to))
    printers.set(
      to,
      consoleTo(
        (text) => to(text, "stdout"),
        (text) => to(text, "stderr"),
        null,
      ),
    );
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
