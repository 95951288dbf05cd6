// The program's values, as reports show them. No getter is run.
import { isObject } from "../../runtime/base/values.js";
import { uninitialized } from "../../runtime/memory/variables.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { DONE, Task } from "../../runtime/tasks/task.js";
import type { Json } from "./result.js";
import type { Getters } from "./stage.js";

const MAX_DEPTH = 200;
const BRIEF_LENGTH = 40;

/** Functions are left out, and so are exports that have no value yet. */
export function snapshotExports(getters: Getters): Record<string, Json> {
  const entries: [string, Json][] = [];
  for (const [name, get] of Object.entries(getters)) {
    let value: unknown = uninitialized;
    try {
      value = get();
    } catch {
      // Its declaration has not run.
    }
    if (value !== uninitialized && typeof value !== "function") entries.push([name, snapshot(value, [])]);
  }
  return Object.fromEntries(entries);
}

function snapshot(value: unknown, path: object[]): Json {
  try {
    return contentsOf(value, path);
  } catch {
    // A revoked proxy, a detached buffer, or an object that only inherits from a built-in.
    return "[Unreadable]";
  }
}

function contentsOf(value: unknown, path: object[]): Json {
  if (value === null || typeof value === "boolean" || typeof value === "string") return value;
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (!isObject(value)) return typeof value === "bigint" ? `${value}n` : String(value);
  if (typeof value === "function") return `[Function ${value.name}]`;
  if (path.includes(value)) return "[Circular]";
  if (path.length > MAX_DEPTH) return "…";
  const inner = (item: unknown): Json => snapshot(item, [...path, value]);
  if (Array.isArray(value)) return Array.from(value, inner);
  if (value instanceof Map) return `Map ${JSON.stringify([...Map.prototype.entries.call(value)].map(inner))}`;
  if (value instanceof Set) return `Set ${JSON.stringify([...Set.prototype.values.call(value)].map(inner))}`;
  if (value instanceof Date) return value.toJSON() ?? "Invalid Date";
  if (value instanceof RegExp || value instanceof URL || value instanceof URLSearchParams) return String(value);
  if (value instanceof Number || value instanceof String || value instanceof Boolean) return inner(value.valueOf());
  if (value instanceof AbortSignal) return value.aborted ? "[AbortSignal aborted]" : "[AbortSignal]";
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
  if (value instanceof DataView) return [...new Uint8Array(value.buffer, value.byteOffset, value.byteLength)];
  if (value instanceof Error) return describeError(value);
  if (value instanceof Promise) return "[Promise]";
  if (value instanceof Task) return value.flags & DONE ? `[Task ${JSON.stringify(inner(value.input))}]` : "[Task]";
  if (ArrayBuffer.isView(value) && "length" in value) return Array.from(value as Uint8Array, inner);
  const entries = Object.keys(value).map((key): [string, Json] => {
    const property = Reflect.getOwnPropertyDescriptor(value, key)!;
    return [key, property.get ? "[Getter]" : inner(property.value)];
  });
  const hidden = exposed.classes.get(Object.getPrototypeOf(value))?.privateFields(value) ?? [];
  if (hidden.length !== 0) entries.push(["#private", hidden.map(inner)]);
  return Object.fromEntries(entries);
}

export function describeError(error: unknown): string {
  return error instanceof Error ? `${error.name}: ${error.message}` : `Uncaught ${brief(error)}`;
}

/** Short source-like text. */
export function brief(value: unknown): string {
  const json = snapshot(value, Array<object>(MAX_DEPTH - 2).fill(Object));
  const text = typeof json === "string" && typeof value !== "string" ? json : JSON.stringify(json);
  return text.length > BRIEF_LENGTH ? `${text.slice(0, BRIEF_LENGTH - 1)}…` : text;
}
