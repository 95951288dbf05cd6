// Code that the analysis cannot read. It may keep whatever it is given, and read, write or call it at any time.
// The host calls back from the event loop, so unprotected. A library may also call back at once, inside a fragment.
import { describe } from "../../base/syntax.js";
import { call, construct } from "./calls.js";
import { field, noteOn } from "./heap.js";
import { ANY } from "./keys.js";
import { isIntrinsic, isLibrary } from "./members.js";
import { isInert, isOutside, isPlain, type Thing, type Things } from "./things.js";
import { readExports } from "./variables.js";
import { allOf, type Arguments, type At, commits, moodOf, note, startsTransaction, type Value } from "./world.js";

export type Stranger = "host" | "library";

/** The elements of any array, buffer or collection from outside. */
export const STATE = "#:state";

/** Objects from outside may all be the same one, so the host's thing has the uses of them all. */
export function touchOutside(at: At, thing: Thing, key: string, writes: boolean): void {
  const { world } = at;
  if (isIntrinsic(thing)) return noteOn(world.intrinsics, key, at, writes, true);
  const isNamed = thing.kind === "builtin" && !isLibrary(thing);
  noteOn(isNamed && !writes && key !== ANY ? world.globals : world.host, key, at, writes, true);
  const isElement = key === ANY || /^\d/.test(key) || key === "length" || key === "size";
  if (isElement && thing.kind !== "builtin") noteOn(world.host, STATE, at, writes, true);
  if (!isLibrary(thing) && thing.path !== ":globalThis") return;
  noteOn(world.library, key, at, writes, true);
  // It may be a proxy, or have getters.
  if (at.atomic) callHeld({ ...at, side: "neither" }, "library");
}

/** Whatever a stranger holds may be called here and now. */
export function callHeld(at: At, stranger: Stranger): void {
  const { world } = at;
  if (!world.first(`held ${stranger} ${moodOf(at)}`)) return;
  const theirs = world.flow.of(world[stranger]);
  world.suppose("uncompiled code calls back before it returns", () =>
    call({ ...at, via: undefined, detached: true }, world.held[stranger], theirs, { fixed: [], rest: theirs }),
  );
}

/** A library runs. It may use its own state and all that it has been given, and may be compiled code that yields. */
export function enterLibrary(at: At, given: Value, writes = true): void {
  const { world } = at;
  noteOn(world.library, ANY, at, writes, true);
  commits(at, `\`${describe(at.node)}\` runs code that cannot be seen`);
  leak(at, given, "library");
  world.flow.add(world.thrown, world.library);
}

export function callOutside(at: At, stranger: Stranger, self: Value, args: Arguments, result: Things): void {
  const { world } = at;
  const given = world.flow.union(allOf(at, args), self);
  world.flow.add(result, world[stranger]);
  if (stranger === "library") return enterLibrary(at, given);
  startsTransaction(at);
  leak(at, given, stranger);
}

/** The host reads what it is given during the call too, and may fill a buffer. */
function lend(at: At, value: Value): void {
  const { world } = at;
  world.flow.each(value, (thing) => {
    if (isOutside(thing) || isInert(thing) || !world.first(`lend ${thing.id} ${at.side}`)) return;
    note((thing.lent ??= new Map()), at, thing.kind === "bytes" || thing.kind === "iterator", true);
    lend(at, world.flow.union(thing.all, thing.inner));
  });
}

export function leak(at: At, value: Value, stranger: Stranger): void {
  if (stranger === "host") lend(at, value);
  hand(at, value, stranger);
}

function hand(at: At, value: Value, stranger: Stranger): void {
  const { world, instance, node } = at;
  const { flow } = world;
  flow.each(value, (thing) => {
    if (isOutside(thing) || isInert(thing) || !world.first(`leak ${thing.id} ${stranger}`)) return;
    (thing.leaks ??= {})[stranger] = at;
    const theirs = flow.of(world[stranger]);
    const given: Arguments = { fixed: [], rest: theirs };
    const later: At = { world, instance, node, side: stranger === "host" ? "unprotected" : "either", detached: true };
    const also = (...values: Value[]): void => values.forEach((it) => hand(at, it, stranger));
    if (thing.module) return also(readExports(later, thing.module));
    if (thing.kind === "accessor") return also(thing.inner);
    const mayThrow = thing.family === "Function" || thing.kind === "promise" || thing.resume;
    if (mayThrow && stranger === "library" && world.first("thrown")) also(world.thrown);
    if (thing.family === "Function") {
      if (stranger === "library") also(thing.all, thing.accessors, field(world, thing, "prototype"));
      if (thing.kind === "class") return also(construct(later, flow.of(thing), given));
      flow.add(world.held[stranger], thing);
      // A method keeps its receiver's private fields, so it is also called on its own objects.
      return also(call(later, flow.of(thing), flow.union(theirs, thing.home?.inner), given));
    }
    if (thing.kind === "pool") return also(thing.inner);
    if (thing.resume) {
      flow.pour(theirs, field(world, thing, "#:sent"));
      thing.resume(later);
    }
    if (thing.kind !== "promise" && thing.kind !== "region") {
      for (const cell of [thing.unkeyed, thing.all, thing.keys]) flow.pour(theirs, cell);
      if (thing.kind === "map") flow.pour(theirs, thing.inner);
      if (isPlain(thing)) for (const key of ["value", "signal", "buffer"]) flow.pour(theirs, field(world, thing, key));
      if (stranger === "library") flow.pour(theirs, thing.wild);
    }
    also(thing.all, thing.inner, thing.prototype, thing.accessors);
    if (stranger === "library") also(thing.fields.get("constructor"));
  });
}
