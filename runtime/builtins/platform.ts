// What Node, Bun and Deno can tell about an object, and a browser cannot.
import { isProxy } from "../memory/reads.js";

export const { process } = globalThis as { process?: NodeJS.Process & { moduleLoadList?: string[] } };

let types: { isProxy(value: unknown): boolean } | null | undefined;

/** Whether uncompiled code made `value` as a proxy. */
export function isForeignProxy(value: unknown): boolean {
  if (types === undefined) types = process?.getBuiltinModule?.("node:util").types ?? null;
  // Deno's environment is one.
  return types !== null && types.isProxy(value) && !isProxy(value) && value !== process!.env;
}

const { toString } = Function.prototype;

export function isNative(fn: object): boolean {
  return toString.call(fn).slice(-32).includes("[native code]");
}
