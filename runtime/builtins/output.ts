// Output is held until the fragment commits, and shows the values as they were at the call.
import { isCompiled } from "../base/contract.js";
import { host } from "../base/host.js";
import { isObject } from "../base/values.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { hold } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { readDeep } from "./reach.js";

export type Stream = "stdout" | "stderr";
type Write = (text: string) => unknown;
export type Methods = Record<string, Callable>;

const { process } = globalThis as Partial<typeof globalThis>;
// Only Node's console has this. A test runner's may lack it, or be another.
export const Console = process?.getBuiltinModule?.("console").Console ?? (console as Partial<typeof console>).Console;

export function holdOutput(state: unknown, commit: () => void): void {
  hold({ output: true, state, commit });
}

/** A console that writes to two functions. With `like`, it uses that stream's colours. */
export function consoleTo(out: Write, error: Write, like: object | null): Methods {
  const sink = (write: Write): NodeJS.WriteStream => ({ __proto__: like, write }) as never;
  return new Console!({
    stdout: sink(out),
    stderr: sink(error),
    ignoreErrors: false,
    colorMode: !!like && "auto",
  }) as never;
}

/** What a method prints, without the indentation of groups and the final newline. */
export function render(method: string, args: unknown[], stream: Stream): string {
  let text = "";
  const write: Write = (more) => (text += more);
  consoleTo(write, write, host.print ? null : process![stream])[method](...args);
  return text.slice(0, -1);
}

/** A browser formats lazily, so it gets copies. */
function snapshot(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = (inner: unknown): unknown => snapshot(inner, copies);
  const kind = /^.object (Object|Array|Map|Set)]/.exec(Object.prototype.toString.call(value))?.[1];
  if (value instanceof Date || ArrayBuffer.isView(value)) return structuredClone(value);
  if (!kind) return value;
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

/** Arguments that `console.log` prints the same, whatever happens to the objects among them. */
export function frozen(args: unknown[], stream: Stream): unknown[] {
  if (!args.some(isObject)) return args;
  // A bundle for Node defines this, which leaves the copying out of it.
  return (globalThis as { AME_FOR_NODE?: true }).AME_FOR_NODE || Console
    ? [render("log", args, stream)]
    : (snapshot(args, new Map()) as unknown[]);
}

/** `console.log(…)` and its kin, where lean code names them outright. */
export function print(fn: Callable, name: string, given: unknown[]): unknown {
  if (isCompiled(fn)) return Reflect.apply(fn, console, given);
  readDeep(given);
  if (r.tx === OUTSIDE) return Reflect.apply(fn, console, given);
  const args = frozen(given, name === "warn" || name === "error" ? "stderr" : "stdout");
  hold({ output: true, commit: () => void Reflect.apply(fn, console, args) });
}
