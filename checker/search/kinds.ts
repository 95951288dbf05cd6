// Which objects the explorer can see all of.
import { isCompiled } from "../../runtime/base/contract.js";
import { generatorState } from "../../runtime/builtins/generators.js";
import { hiddenStateOf } from "../../runtime/builtins/inspect.js";
import { isProxy } from "../../runtime/memory/reads.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";
import { Task } from "../../runtime/tasks/task.js";

export type Kind =
  "plain" | "array" | "map" | "set" | "weak" | "valued" | "regexp" | "error" | "view" | "buffer" | "opaque";

const BASES = new Map<object | null, Kind>([
  [null, "plain"],
  [Object.prototype, "plain"],
  [Array.prototype, "array"],
  [Map.prototype, "map"],
  [Set.prototype, "set"],
  [WeakMap.prototype, "weak"],
  [WeakSet.prototype, "weak"],
  [RegExp.prototype, "regexp"],
  [Error.prototype, "error"],
  [DataView.prototype, "view"],
  [Object.getPrototypeOf(Int8Array.prototype), "view"],
  [ArrayBuffer.prototype, "buffer"],
  [globalThis.SharedArrayBuffer?.prototype ?? ArrayBuffer.prototype, "buffer"],
  ...[Date, Number, String, Boolean].map(({ prototype }): [object, Kind] => [prototype, "valued"]),
]);

/** The kind of the objects that inherit from `prototype`. */
export function kindOfHeirs(prototype: object | null): Kind {
  let fromHost = false;
  for (; ; prototype = Object.getPrototypeOf(prototype) as object | null) {
    const kind = BASES.get(prototype);
    // The host's classes, such as Promise and URL, keep their state out of sight.
    if (kind !== undefined) return kind === "plain" && fromHost ? "opaque" : kind;
    fromHost ||= !exposed.classes.has(prototype!) && Object.hasOwn(prototype!, Symbol.toStringTag);
    fromHost ||= prototype === EventTarget.prototype;
  }
}

const { toString } = Function.prototype;

export function isInspectable(fn: object): boolean {
  if (exposed.classes.has(fn)) return true;
  // Further in, the test would be that of some inner function.
  const test = toString.call(fn).indexOf(".ame$ < 0");
  return test >= 0 && test < 2000;
}

export function isOpaque(object: object): boolean {
  if (lastingNumber(object) !== undefined || hiddenStateOf(object) !== undefined) return false;
  if (exposed.states.has(object)) return false;
  if (isProxy(object)) return true;
  if (typeof object === "function") return !isInspectable(object);
  return kindOfHeirs(Object.getPrototypeOf(object)) === "opaque" && generatorState(object) === undefined;
}

function accessorOf(target: object | null, key: string): PropertyDescriptor | undefined {
  for (; target !== null && !isProxy(target); target = Object.getPrototypeOf(target) as object | null) {
    const found = Reflect.getOwnPropertyDescriptor(target, key);
    if (found !== undefined) return "value" in found ? undefined : found;
  }
  return undefined;
}

/** Whether a write of the property calls a setter that is not compiled. */
export function isHostAccessor(target: object, key: string): boolean {
  const setter = accessorOf(target, key)?.set;
  return setter !== undefined && key !== "__proto__" && !isCompiled(setter);
}

/** An accessor of uncompiled code can read anything. */
export function isLibraryAccessor(target: object, key: string): boolean {
  const { get, set } = accessorOf(target, key) ?? {};
  const accessor = get ?? set;
  if (accessor === undefined || isCompiled(accessor) || lastingNumber(target) !== undefined) return false;
  return !(target instanceof Task) && !/\[native code\]|^\(\) => [\w$]+$/.test(toString.call(accessor));
}

const CONSULTED = new Set<unknown>([
  ...["then", "prototype", "constructor", "toJSON", "toString", "valueOf", "toLocaleString", "join", "exec", "return"],
  ...Object.values(Object.getOwnPropertyDescriptors(Symbol)).flatMap(({ value }) =>
    typeof value === "symbol" ? [value] : [],
  ),
  // The runtime's mark on a proxy. Once that is revoked, no trap is left to read it.
  "revoked",
  Symbol.for("nodejs.util.inspect.custom"),
]);

/** Whether the engine looks a property up where the program's text does not, as `await` does `then`. */
export function isConsulted(key: unknown): boolean {
  return CONSULTED.has(key);
}

/** The prototypes of an object that the program made itself. */
export function* ownPrototypes(object: object): Generator<object> {
  while (!isProxy(object) && (object = Object.getPrototypeOf(object) as object) !== null) {
    if (lastingNumber(object) !== undefined) return;
    yield object;
  }
}
