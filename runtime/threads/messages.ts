// Values on their way to another thread. Shared values and regions go by reference, and errors keep their properties.
import { AmeError } from "../base/errors.js";
import { isObject } from "../base/values.js";
import { born } from "../memory/births.js";
import { readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import { Region } from "../std/region.js";
import { Task } from "../tasks/task.js";
import { threadError } from "./errors.js";
import { isShared, type Shared } from "./values.js";

/** How a value that goes by reference is named on the way. */
export interface References {
  name(value: Shared | Region): unknown;
  find(name: unknown): Shared | Region;
}

const REFERENCE = "ame$reference";
const ERROR = "ame$error";
const ERRORS = [
  AggregateError,
  EvalError,
  RangeError,
  ReferenceError,
  SyntaxError,
  TypeError,
  URIError,
  AmeError,
  Error,
];

type Fields = Record<string, unknown>;

/** Copies the containers in a value. `convert` gives undefined for an object that it leaves to this. */
function copy(root: unknown, convert: (value: object) => { result: object; fields?: Fields } | undefined): unknown {
  const copies = new Map<object, object>();
  // A list of work and not recursion, since a linked list can be long.
  const work: (() => void)[] = [];
  const fill = (target: object, source: object): void => {
    for (const [key, value] of Object.entries(source)) {
      // An error's own fields do not show among its keys.
      const enumerable = !(target instanceof Error && ["name", "message", "stack", "cause", "errors"].includes(key));
      Object.defineProperty(target, key, { value: visit(value), enumerable, writable: true, configurable: true });
    }
  };
  const shallow = (value: object): object => {
    const converted = convert(value);
    if (!converted && r.tx !== OUTSIDE) readAll(value);
    let result = converted?.result ?? value;
    if (converted) work.push(() => fill(result, converted.fields ?? {}));
    else if (value instanceof Map) {
      const map = (result = new Map());
      work.push(() => value.forEach((item, key) => map.set(visit(key), visit(item))));
    } else if (value instanceof Set) {
      const set = (result = new Set());
      work.push(() => value.forEach((item) => set.add(visit(item))));
    } else if (Array.isArray(value)) {
      const array = (result = Object.assign(new Array<unknown>(value.length), value));
      work.push(() => array.forEach((item, index) => (array[index] = visit(item))));
    } else if (Object.prototype.toString.call(value) === "[object Object]") {
      result = {};
      work.push(() => fill(result, value));
    }
    return result === value || isShared(result) || result instanceof Region ? result : born(result);
  };
  const visit = (value: unknown): unknown => {
    if (!isObject(value)) return value;
    if (!copies.has(value)) copies.set(value, shallow(value));
    return copies.get(value);
  };
  const result = visit(root);
  while (work.length > 0) work.pop()!();
  return result;
}

function ownFields(error: Error): Fields {
  const fields: Fields = { name: error.name, message: error.message, stack: error.stack };
  for (const key of Object.getOwnPropertyNames(error)) fields[key] = (error as unknown as Fields)[key];
  return fields;
}

/** Hands `send` something that structured cloning can carry. `what` names the value in an error. */
export function pack<T>(value: unknown, references: References, what: string, send: (packed: unknown) => T): T {
  try {
    return send(
      copy(value, (object) => {
        if (isShared(object) || object instanceof Region) return { result: { [REFERENCE]: references.name(object) } };
        if (object instanceof Task) throw new TypeError("a task belongs to its thread");
        if (typeof object === "function") throw new TypeError(`${object.name || "it"} is a function`);
        if (!(object instanceof Error)) return undefined;
        return { result: { [ERROR]: ERRORS.findIndex((type) => object instanceof type) }, fields: ownFields(object) };
      }),
    );
  } catch (error) {
    throw threadError("cannot-send", [], what, String((error as Error)?.message ?? error).replace(/\.?$/, "."));
  }
}

export function unpack(packed: unknown, references: References): unknown {
  return copy(packed, (object) => {
    if (Object.hasOwn(object, REFERENCE)) return { result: references.find((object as Fields)[REFERENCE]) };
    if (!Object.hasOwn(object, ERROR)) return undefined;
    const { [ERROR]: type, ...fields } = object as Fields;
    return { result: Object.setPrototypeOf(new Error(), ERRORS[type as number].prototype), fields };
  });
}

/** What was thrown, or if that cannot be sent, as much of it as can. */
export function packFailure<T>(thrown: unknown, references: References, what: string, send: (packed: unknown) => T): T {
  try {
    return pack(thrown, references, what, send);
  } catch (failure) {
    if (!(thrown instanceof Error)) return pack(failure, references, what, send);
    const bare = Object.assign(new Error(thrown.message), { name: thrown.name, stack: thrown.stack });
    return pack(bare, references, what, send);
  }
}
