// Each key has a bit, so that most writes and commits can tell at once that they wake nobody.
import { INDEX_BIT, nameBit } from "../base/contract.js";
import { Field } from "./slots.js";
import { ALL, KEYS } from "./transaction.js";

/** Every key's bit. It is not negative, as only the mask of a fragment that logs everything is. */
export const EVERY_BIT = 0x3fffffff;

/** The bit that only that mask has. */
export const LOGGING = -0x80000000;

export function maskOf(key: unknown): number {
  if (typeof key === "string") return nameBit(key);
  if (Field.is(key)) return key.bit;
  return key === ALL || key === KEYS ? EVERY_BIT : INDEX_BIT;
}

/** One wait and its wake-up ask for the same name's bits half a dozen times. */
const latest = { name: "", mask: 1 };

/** The writes that can change what a read gives. Storing an element may change an array's length. */
export function readMask(key: unknown): number {
  if (typeof key !== "string") return typeof key === "number" ? INDEX_BIT : maskOf(key);
  if (key !== latest.name) {
    latest.name = key;
    latest.mask = key === "length" ? nameBit(key) | INDEX_BIT : nameBit(key);
  }
  return latest.mask;
}
