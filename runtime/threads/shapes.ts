// A block's shape as one number, so that a thread can use a record whose struct it never declared.
import { arrayShape } from "./array.js";
import { threadError } from "./errors.js";
import { control, CONTROL_WORDS, SHAPES, SHAPES_END } from "./layout.js";
import { recordShape } from "./struct.js";
import { KINDS, type RecordShape, type Shape } from "./values.js";

/** The low digit is an array's kind, beside its length, or `RECORD`, beside the place of the declaration's text. */
const BASE = 16;
const RECORD = BASE - 1;

const places = new Map<RecordShape, number>();
const shapesAt = new Map<number, RecordShape>();

/** Each text comes after its length, which is written last. */
function textAt(place: number): string {
  const length = Atomics.load(control, place);
  return Array.from(control.subarray(place + 1, place + 1 + length), (unit) => String.fromCharCode(unit)).join("");
}

function publish(text: string): number {
  for (let place = SHAPES; place < CONTROL_WORDS && Atomics.load(control, place) !== 0; place += 1 + control[place]) {
    if (control[place] === text.length && textAt(place) === text) return place;
  }
  const place = SHAPES + Atomics.add(control, SHAPES_END, 1 + text.length);
  if (place + 1 + text.length > CONTROL_WORDS) {
    throw threadError("shared-table-full", [], `${CONTROL_WORDS - SHAPES} characters of struct declarations`);
  }
  for (let at = 0; at < text.length; at++) control[place + 1 + at] = text.charCodeAt(at);
  Atomics.store(control, place, text.length);
  return place;
}

export function encodeShape(shape: Shape): number {
  if (shape.kind !== null) return shape.length * BASE + KINDS.indexOf(shape.kind);
  let place = places.get(shape);
  if (place === undefined) places.set(shape, (place = publish(shape.text)));
  return place * BASE + RECORD;
}

export function decodeShape(code: number): Shape {
  const rest = Math.floor(code / BASE);
  if (code % BASE !== RECORD) return arrayShape(KINDS[code % BASE], rest);
  let shape = shapesAt.get(rest);
  if (shape === undefined) shapesAt.set(rest, (shape = recordShape(textAt(rest))));
  return shape;
}
