// Property keys. A computed key is most often an index or a name of the program's own, but it may also be `constructor`,
// `__proto__` or `push`, and so strings are followed as far as is needed to tell.
import { membersOf, owners } from "../../../runtime/table/index.js";
import type { Thing, Things } from "./things.js";
import type { At, World } from "./world.js";

/** A name, with `@iterator` for a well-known symbol, or the values of a computed key. */
export type Key = string | Things;

/** Any index or own property. As a location, it overlaps all that are not private. */
export const ANY = "*";

/** The well-known symbols whose protocols are followed. */
export const SYMBOLS = /^(iterator|asyncIterator|toPrimitive|toStringTag|hasInstance|dispose|asyncDispose)$/;

/** The members of the dialect's own classes. */
export const OWN_MEMBERS: Record<string, string[]> = {
  "Task#": ["join", "cancel", "unref"],
  "Channel#": ["put", "take", "close"],
  "Semaphore#": ["acquire", "release", "use"],
  "Region#": ["add", "protect", "unprotect", "readOnly", "taskLocal"],
  "SharedArray#": ["load", "store"],
};

const HIDDEN = "prototype __proto__ value signal buffer reason toJSON @inspect @toStringTag";

let special: Set<string> | undefined;

function specialNames(): Set<string> {
  return (special ??= new Set([
    ...HIDDEN.split(" "),
    ...Object.values(OWN_MEMBERS).flat(),
    ...owners().flatMap((owner) => (owner.endsWith("#") ? [...membersOf(owner).keys()] : [])),
    ...[Function, Array, String, RegExp, Map, Set, Date].flatMap((it) => Object.getOwnPropertyNames(it.prototype)),
  ]));
}

/** Whether the name leads to something that the program did not store, or is one that the engine looks up by itself. */
export function isSpecial(name: string): boolean {
  return specialNames().has(name);
}

export function keyThing(world: World, name: string): Thing {
  return isSpecial(name) ? world.singleton("primitive", name) : world.text;
}

/** These signs start the names of private fields and symbols here, so a string that has one is followed as no name. */
export function isPlainName(text: string): boolean {
  return !/^[#@*]/.test(text);
}

const fragments = new Map<string, boolean>();

function mayBePartOfName(piece: string): boolean {
  if (/\W/.test(piece)) return false;
  if (!fragments.has(piece))
    fragments.set(
      piece,
      [...specialNames()].some((it) => it.includes(piece)),
    );
  return fragments.get(piece)!;
}

/** A string made of these fixed pieces and those primitives. A number among them makes it the name of nothing. */
export function concatenation({ world }: At, pieces: string[], operands: Things[], result: Things): void {
  const { flow } = world;
  const textual = new Set<number>();
  operands.forEach((operand, index) =>
    flow.each(operand, (thing) => {
      if (thing === world.number) return;
      flow.add(result, world.text);
      if (textual.add(index).size === operands.length && pieces.every(mayBePartOfName)) flow.add(result, world.string);
    }),
  );
}

export const ODD_KEY = "a computed key names a built-in member, such as `constructor` or `__proto__`";

/** Runs `named` for each special name that a computed key may be, and `wild` once if it may be any string. */
export function eachName({ world }: At, key: Things, named: (name: string) => void, wild: () => void): void {
  let isWild = false;
  world.flow.each(key, (thing) => {
    if (thing === world.number || thing === world.text) return;
    if (thing.kind === "primitive" && thing.path !== "") return named(thing.path);
    if (!isWild) wild();
    isWild = true;
  });
}
