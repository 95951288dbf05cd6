// How a recording looks at the program's memory, without running any of its code, and names what it finds.
import { types } from "node:util";
import { isObject } from "../../runtime/base/values.js";
import { locationKey } from "../../runtime/memory/reads.js";
import { Field } from "../../runtime/memory/slots.js";
import { Cell, ModuleVariable, uninitialized } from "../../runtime/memory/variables.js";

/** The value of a property or an entry that is not there. */
export const ABSENT = Symbol("absent");
const TIME = Symbol("time");
const LONG_STRING = 100;

export const isVariable = (target: object): target is Cell | ModuleVariable =>
  !types.isProxy(target) && (target instanceof Cell || target instanceof ModuleVariable);

export function valueAt(target: object, key: unknown): unknown {
  if (types.isProxy(target)) return ABSENT;
  if (isVariable(target) || key instanceof Field) {
    try {
      const value = key instanceof Field ? key.get(target) : (target as Cell).v;
      return value === uninitialized ? ABSENT : value;
    } catch {
      // It has not been initialised yet.
      return ABSENT;
    }
  }
  if (types.isMap(target) || types.isWeakMap(target)) {
    const methods = (types.isMap(target) ? Map : WeakMap).prototype as Map<unknown, unknown>;
    if (methods.has.call(target, key)) return methods.get.call(target, key);
  } else if (types.isSet(target) || types.isWeakSet(target)) {
    const methods = (types.isSet(target) ? Set : WeakSet).prototype as Set<unknown>;
    if (methods.has.call(target, key)) return true;
  } else if (key === TIME) {
    return Date.prototype.getTime.call(target);
  }
  if (isObject(key)) return ABSENT;
  const found = Reflect.getOwnPropertyDescriptor(target, key as PropertyKey);
  return found ? found.value : ABSENT;
}

/** The locations that an access to the whole of `target` covers. */
export function keysOf(target: object): unknown[] {
  if (types.isProxy(target)) return [];
  const own = Reflect.ownKeys(target).map(locationKey);
  if (types.isMap(target)) return [...own, ...Map.prototype.keys.call(target)];
  if (types.isSet(target)) return [...own, ...Set.prototype.keys.call(target)];
  return types.isDate(target) ? [...own, TIME] : own;
}

export const bufferOf = (target: object): object | undefined =>
  types.isArrayBufferView(target) ? target.buffer : undefined;

export const isShared = (target: object): boolean =>
  types.isArrayBufferView(target) && types.isSharedArrayBuffer(target.buffer);

export const isSized = (target: object): boolean => types.isMap(target) || types.isSet(target);

/** Whether `keysOf` would list the key, if it were there. */
export function isListed(target: object, key: unknown): boolean {
  return !(key instanceof Field || types.isWeakMap(target) || types.isWeakSet(target));
}

export class Names {
  private readonly references = new Map<unknown, string>();
  private readonly taken = new Map<string, number>();

  /** Each call gives a name that no other has. */
  location(target: object, key: unknown): string {
    let name: string;
    if (isVariable(target)) name = target.name;
    else if (key instanceof Field) name = `${this.reference(target)}.${key.name}`;
    else if (key === TIME) name = `${this.reference(target)}.time`;
    else if (typeof key === "string" && /^[\w$]+$/.test(key)) name = `${this.reference(target)}.${key}`;
    else name = `${this.reference(target)}[${isObject(key) ? this.reference(key) : JSON.stringify(this.value(key))}]`;
    const uses = (this.taken.get(name) ?? 0) + 1;
    this.taken.set(name, uses);
    return uses === 1 ? name : `${name} (${uses})`;
  }

  /** JSON that is equal for two values just when `Object.is` says that they are. */
  value(value: unknown): unknown {
    if (value === ABSENT) return { js: "absent" };
    if (value === null || typeof value === "boolean") return value;
    if (typeof value === "string" && value.length <= LONG_STRING) return value;
    if (Object.is(value, -0)) return { js: "-0" };
    if (typeof value === "number") return Number.isFinite(value) ? value : { js: String(value) };
    if (typeof value === "bigint") return { js: `${value}n` };
    return value === undefined ? { js: "undefined" } : { ref: this.reference(value) };
  }

  private reference(value: unknown): string {
    let name = this.references.get(value);
    if (!name) this.references.set(value, (name = `${kindOf(value)}#${this.references.size + 1}`));
    return name;
  }
}

function kindOf(value: unknown): string {
  if (!isObject(value) || types.isProxy(value)) return typeof value;
  const constructor = valueAt(Object.getPrototypeOf(value) ?? Object.prototype, "constructor");
  const name = isObject(constructor) && valueAt(constructor, "name");
  return typeof name === "string" && name ? name : "Object";
}
