// Which objects the explorer can see all of.
import { generatorState } from "../../runtime/builtins/generators.js";
import { hiddenStateOf } from "../../runtime/builtins/inspect.js";
import { isProxy } from "../../runtime/memory/reads.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";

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
