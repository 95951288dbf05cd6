// What records and arrays have in common: the kinds of their contents, and the block that holds those.
import { isObject } from "../base/values.js";
import { addProxy } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { sharing, type Region } from "../std/region.js";
import { threadError } from "./errors.js";

export const KINDS = ["ref", "i32", "u32", "f64", "f32", "bool", "i8", "u8", "i16", "u16"] as const;
export type Kind = (typeof KINDS)[number];

/** A record's fields, or an array's kind and length. */
export type Shape = RecordShape | ArrayShape;

export interface RecordShape {
  readonly kind: null;
  readonly length: number;
  readonly names: string[];
  readonly kinds: Kind[];
  /** The declaration as JSON. Two that are alike are one shape, in every thread. */
  readonly text: string;
  readonly prototype: object;
}

export interface ArrayShape {
  readonly kind: Kind;
  readonly length: number;
  readonly prototype: object;
}

/** What a location holds, once it is converted to its kind. */
export type Content = number | Shared | null;

/** The storage of one shared value: in the heap, or in ordinary memory for the explorer. */
export interface Block {
  readonly shape: Shape;
  get(index: number, isRef: boolean): Content;
  set(index: number, value: Content): void;
  free(): void;
  /** As `sharing.add`. */
  join(region: Region): object | null;
}

export const BLOCK = Symbol("block");

/** A shared record or array. */
export interface Shared {
  readonly [BLOCK]: Block;
}

/** Each entry point fills this in. */
export const storage = { create: null! as (shape: Shape) => Shared };

export function handleFor(block: Block): Shared {
  const handle = Object.create(block.shape.prototype);
  handle[BLOCK] = block;
  // The barriers must not take an element for an ordinary property. A field is an accessor, which lean code leaves be.
  if (block.shape.kind !== null || r.stepped) addProxy(handle);
  // Any other property would belong to one thread.
  return Object.preventExtensions(handle);
}

export function isShared(value: unknown): value is Shared {
  return isObject(value) && Object.hasOwn(value, BLOCK);
}

export function checkShared(value: unknown, what: string): Shared {
  if (isShared(value)) return value;
  throw threadError("not-shared", [], what, isObject(value) ? "an ordinary object" : String(value));
}

export function freedError(shape: Shape | null): Error {
  return threadError("freed-value", [], shape === null ? "value" : shape.kind === null ? "record" : "array");
}

/** Converts as a typed array would. */
export function toContent(kind: Kind, value: unknown): Content {
  const number = value as number;
  switch (kind) {
    case "i32":
      return number | 0;
    case "ref":
      return value === null ? null : checkShared(value, 'Unless it is null, the value of a "ref"');
    case "f64":
      return +number;
    case "bool":
      return value ? 1 : 0;
    case "u32":
      return number >>> 0;
    case "f32":
      return Math.fround(number);
    case "i8":
      return (number << 24) >> 24;
    case "u8":
      return number & 0xff;
    case "i16":
      return (number << 16) >> 16;
    case "u16":
      return number & 0xffff;
  }
}

export function readContent(block: Block, index: number, kind: Kind): unknown {
  const content = block.get(index, kind === "ref");
  return kind === "bool" ? content !== 0 : content;
}

export const INSPECT = Symbol.for("nodejs.util.inspect.custom");

sharing.add = (region, value) => (isShared(value) ? value[BLOCK].join(region) : value);
