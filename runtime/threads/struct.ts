import { isObject } from "../base/values.js";
import { defineBehaviour } from "../builtins/calls.js";
import { readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { BLOCK, INSPECT, KINDS, readContent, storage, toContent, type Kind, type RecordShape } from "./values.js";
import { type Shared } from "./values.js";

// A reference can be to any shared value, and a struct cannot name itself in its own declaration.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type ValueOf<K extends Kind> = K extends "ref" ? any : K extends "bool" ? boolean : number;

export type Fields = Record<string, Kind>;
export type SharedRecord<F extends Fields> = Shared & { -readonly [Name in keyof F]: ValueOf<F[Name]> };

/** Makes records. A field that is left out is 0, false or null. */
export interface Struct<F extends Fields> {
  new (initial?: { [Name in keyof F]?: ValueOf<F[Name]> }): SharedRecord<F>;
  (initial?: { [Name in keyof F]?: ValueOf<F[Name]> }): SharedRecord<F>;
}

export const shapes = {
  byText: new Map<string, RecordShape>(),
  onDefine: null as ((shape: RecordShape) => void) | null,
};

function create(shape: RecordShape, initial: unknown = {}): Shared {
  if (!isObject(initial)) throw new TypeError(`A record's initial fields must be an object, not ${String(initial)}.`);
  // Nothing is allocated until every value is known to fit.
  const contents = [];
  for (const name of Object.keys(readAll(initial))) {
    const index = shape.names.indexOf(name);
    if (index < 0) throw new TypeError(`The struct has no field ${name}. Its fields are ${shape.names.join(", ")}.`);
    const value = (initial as Record<string, unknown>)[name];
    if (value !== undefined) contents[index] = toContent(shape.kinds[index], value);
  }
  const record = storage.create(shape);
  for (let index = 0; index < contents.length; index++) {
    const content = contents[index];
    if (content !== undefined && content !== null && !Object.is(content, 0)) record[BLOCK].set(index, content);
  }
  return record;
}

function define(text: string): RecordShape {
  const fields = JSON.parse(text) as [string, Kind][];
  const names = fields.map(([name]) => name);
  const kinds = fields.map(([, kind]) => kind);

  function Struct(initial?: unknown): Shared {
    if (new.target && new.target !== Struct) {
      throw new TypeError("A struct cannot be extended, since other threads would not know the subclass.");
    }
    return create(shape, initial);
  }
  const prototype = Struct.prototype as object;
  const shape: RecordShape = { kind: null, length: names.length, names, kinds, text, prototype };
  defineBehaviour(Struct, {
    call: (_, __, [initial]) => Struct(initial),
    construct: (fn, args) => Reflect.construct(fn, args) as object,
  });

  function toObject(this: Record<string, unknown>): object {
    return Object.fromEntries(names.map((name) => [name, this[name]]));
  }
  for (const key of [INSPECT, "toJSON"]) Object.defineProperty(prototype, key, { value: toObject, configurable: true });
  for (const [index, [name, kind]] of fields.entries()) {
    Object.defineProperty(prototype, name, {
      enumerable: true,
      get(this: Shared) {
        return readContent(this[BLOCK], index, kind);
      },
      set(this: Shared, value: unknown) {
        // The handshake tells the write barrier that this setter logs its own writes.
        r.ame$ = 0;
        this[BLOCK].set(index, toContent(kind, value));
      },
    });
  }
  shapes.onDefine?.(shape);
  return shape;
}

export function recordShape(text: string): RecordShape {
  if (!shapes.byText.has(text)) shapes.byText.set(text, define(text));
  return shapes.byText.get(text)!;
}

/** Declares records that all threads can use, such as `struct({ key: "i32", next: "ref" })`. */
export function struct<const F extends Fields>(fields: F): Struct<F> {
  if (!isObject(fields)) throw new TypeError(`A struct's fields must be an object, not ${String(fields)}.`);
  const entries = Object.entries(fields);
  for (const [name, kind] of entries) {
    if (name === "constructor") throw new TypeError("A struct cannot have a field named constructor.");
    if (KINDS.includes(kind)) continue;
    throw new TypeError(`The field ${name} has the unknown kind ${String(kind)}. Use ${KINDS.join(", ")}.`);
  }
  return recordShape(JSON.stringify(entries)).prototype.constructor as Struct<F>;
}
