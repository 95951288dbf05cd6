import { defineBehaviour } from "../builtins/calls.js";
import { born } from "../memory/births.js";
import { read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { write } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import type { ValueOf } from "./struct.js";
import { BLOCK, INSPECT, KINDS, readContent, storage, toContent, type ArrayShape, type Block } from "./values.js";
import { type Kind, type Shared } from "./values.js";

const TYPED_ARRAYS = new Map<unknown, Kind>([
  [Int32Array, "i32"],
  [Uint32Array, "u32"],
  [Float64Array, "f64"],
  [Float32Array, "f32"],
  [Int8Array, "i8"],
  [Uint8Array, "u8"],
  [Int16Array, "i16"],
  [Uint16Array, "u16"],
]);

/** These work on a copy of the elements. */
const READERS = [
  "every",
  "filter",
  "find",
  "findIndex",
  "forEach",
  "includes",
  "indexOf",
  "join",
  "map",
  "reduce",
  "some",
] as const;
const INSPECTED = 100;

/** An array of fixed length that all threads can use. */
export interface SharedArray<T = number> extends Shared, Iterable<T>, Pick<T[], (typeof READERS)[number]> {
  [index: number]: T;
  readonly length: number;
  /** The same as `array[index]`, only faster, and an index out of range is an error. */
  load(index: number): T;
  /** The same as `array[index] = value`, only faster. */
  store(index: number, value: T): void;
  at(index: number): T | undefined;
  fill(value: T, start?: number, end?: number): this;
  /** Copies elements to an ordinary array. */
  slice(start?: number, end?: number): T[];
}

function inRange(index: number, { shape }: Block): boolean {
  return index >>> 0 === index && index < shape.length;
}

function checkIndex(index: number, block: Block): Kind {
  if (inRange(index, block)) return block.shape.kind!;
  throw new RangeError(`${String(index)} is not an index of a shared array of length ${block.shape.length}.`);
}

function relative(position: number, length: number): number {
  const whole = Math.trunc(position) || 0;
  return whole < 0 ? Math.max(0, length + whole) : Math.min(whole, length);
}

/** Its position is logged, so that a loop over a shared array rolls back. */
class Elements {
  position = 0;

  constructor(private readonly array: SharedArray<unknown>) {}

  next(): IteratorResult<unknown> {
    r.ame$ = 0;
    const { position } = read(this, "position");
    if (position === this.array.length) return { done: true, value: undefined };
    write(this, "position");
    this.position++;
    return { done: false, value: this.array.load(position) };
  }

  [Symbol.iterator](): this {
    r.ame$ = 0;
    return this;
  }
}

class SharedArrayMethods {
  declare readonly [BLOCK]: Block;

  get length(): number {
    return this[BLOCK].shape.length;
  }

  get [Symbol.toStringTag](): string {
    return "SharedArray";
  }

  load(index: number): unknown {
    const block = this[BLOCK];
    return readContent(block, index, checkIndex(index, block));
  }

  store(index: number, value: unknown): void {
    const block = this[BLOCK];
    block.set(index, toContent(checkIndex(index, block), value));
  }

  at(position: number): unknown {
    const whole = Math.trunc(position) || 0;
    const index = whole < 0 ? this.length + whole : whole;
    return inRange(index, this[BLOCK]) ? this.load(index) : undefined;
  }

  fill(value: unknown, start = 0, end = this.length): this {
    const block = this[BLOCK];
    const content = toContent(block.shape.kind!, value);
    const last = relative(end, this.length);
    for (let index = relative(start, this.length); index < last; index++) block.set(index, content);
    return this;
  }

  slice(start = 0, end = this.length): unknown[] {
    const result = [];
    const last = relative(end, this.length);
    for (let index = relative(start, this.length); index < last; index++) result.push(this.load(index));
    return born(result);
  }

  toJSON(): unknown[] {
    return this.slice();
  }

  [Symbol.iterator](): Elements {
    return born(new Elements(this as never));
  }

  [INSPECT](): unknown[] {
    const shown = this.slice(0, INSPECTED);
    shown.length = this.length;
    return shown;
  }
}

/** NaN for a key that is not a number. */
function indexOf(key: string | symbol): number {
  return typeof key === "string" && key.charCodeAt(0) <= 57 ? +key : NaN;
}

// The proxy is the last prototype of every shared array, so only indexing pays for it, and not the methods.
const indexing = new Proxy(
  {},
  {
    get(target, key, array: SharedArrayMethods) {
      const index = indexOf(key);
      if (Number.isNaN(index)) return Reflect.get(target, key, array);
      return array !== prototype && inRange(index, array[BLOCK]) ? array.load(index) : undefined;
    },
    set(target, key, value, array: SharedArrayMethods) {
      const index = indexOf(key);
      if (Number.isNaN(index)) return Reflect.set(target, key, value, array);
      array.store(index, value);
      return true;
    },
    // It is not told which array is asked about. With this answer the generic methods of Array see no holes.
    has: (target, key) => indexOf(key) >= 0 || key in target,
  },
);

const { prototype } = SharedArrayMethods;
for (const name of READERS) {
  Object.defineProperty(prototype, name, {
    value(this: SharedArrayMethods, ...args: unknown[]): unknown {
      return Reflect.apply(Array.prototype[name], this.slice(), args);
    },
  });
}
// This keeps the assignment in `handleFor` away from the proxy.
Object.defineProperty(prototype, BLOCK, { value: undefined, writable: true });
Object.defineProperty(SharedArrayMethods, "name", { value: "SharedArray" });

/** For a function of the runtime that makes its own barriers. */
export const SELF_CONTAINED: Behaviour = {
  call: (fn, self, args) => Reflect.apply(fn, self, args),
  direct: "untracked",
  step: true,
};
for (const key of Reflect.ownKeys(prototype)) {
  const { value } = Reflect.getOwnPropertyDescriptor(prototype, key)!;
  if (typeof value === "function") defineBehaviour(value, SELF_CONTAINED);
}
Object.setPrototypeOf(prototype, indexing);

export function arrayShape(kind: Kind, length: number): ArrayShape {
  return { kind, length, prototype };
}

type NumberArray = new (length: number) => { [index: number]: number; BYTES_PER_ELEMENT: number };

/** An array that all threads can use, of zeros or with the given elements. */
export function sharedArray(type: NumberArray, contents: number | ArrayLike<number>): SharedArray<number>;
export function sharedArray<K extends Kind>(type: K, contents: number | ArrayLike<ValueOf<K>>): SharedArray<ValueOf<K>>;
export function sharedArray(type: unknown, contents: number | ArrayLike<unknown>): Shared {
  const kind = TYPED_ARRAYS.get(type) ?? KINDS.find((name) => name === type);
  if (kind === undefined) {
    const known = [...[...TYPED_ARRAYS.keys()].map((it) => (it as NumberArray).name), ...KINDS.map((it) => `"${it}"`)];
    const given = typeof type === "function" ? type.name : String(type);
    throw new TypeError(`A shared array cannot hold ${given}. Use ${known.join(", ")}.`);
  }
  const elements = typeof contents === "object" && contents !== null ? readAll(contents) : null;
  const length = elements === null ? (contents as number) : elements.length;
  if (!Number.isSafeInteger(length) || length < 0) {
    throw new RangeError(`The length of a shared array must be a whole number, not ${String(length)}.`);
  }
  const converted = Array.from(elements ?? [], (value) => toContent(kind, value));
  const array = storage.create(arrayShape(kind, length));
  converted.forEach((content, index) => array[BLOCK].set(index, content));
  return array;
}
