// Code that the analysis cannot read. It may keep whatever it is given, and read, write or call it at any time.
// The host calls back from the event loop, so unprotected. A library may also call back at once, inside a fragment.
import { call, construct } from "./calls.js";
import { ANY } from "./heap.js";
import { readExports } from "./variables.js";
import { allOf, type Arguments, type At, isOutside, type Thing, type Things, type Value, type World } from "./world.js";

type Stranger = "host" | "library";

const HOST_MODULES =
  /^(fs|net|https?|http2|dgram|dns|tls|child_process|timers|readline|events|stream|os|path|url|crypto|zlib|buffer|process|perf_hooks)(\/\w+)?:/;
const HOST_GLOBALS =
  /^(fetch|process|performance|crypto|console|Intl|Buffer|AbortController|AbortSignal|Text(En|De)coder|URL|Math|Number|Symbol)\b/;

/** Who is behind a builtin that has no model. */
export function strangerOf(path: string): Stranger {
  return HOST_MODULES.test(path) || (HOST_GLOBALS.test(path) && !path.includes(":")) ? "host" : "library";
}

export function memberOfBuiltin(world: World, { path }: Thing, key: string): Thing {
  if (key === ANY || path.split(".").length > 2) return world[strangerOf(path)];
  return world.singleton("builtin", path.endsWith(":") ? `${path}${key}` : `${path}.${key}`);
}

export function callOutside(at: At, stranger: Stranger, self: Value, args: Arguments, result: Things): void {
  const { world } = at;
  leak(at, allOf(at, args), stranger);
  leak(at, self, stranger);
  world.flow.add(result, world[stranger]);
  if (stranger === "library") world.flow.add(world.thrown, world.library);
}

export function leak(at: At, value: Value, stranger: Stranger): void {
  const { world } = at;
  const { flow } = world;
  flow.each(value, (thing) => {
    if (isOutside(thing) || thing.kind === "region" || !world.first(`leak ${thing.id} ${stranger}`)) return;
    thing.leak ??= at;
    const theirs = flow.of(world[stranger]);
    const given: Arguments = { fixed: [], rest: theirs };
    const later: At = { ...at, side: stranger === "host" ? "unprotected" : "either", detached: true };
    if (thing.module) return leak(at, readExports(later, thing.module), stranger);
    if (thing.kind === "function" || thing.kind === "modelled") {
      if (stranger === "host") flow.add(world.listeners, thing);
      else leak(at, flow.union(thing.all, world.field(thing, "prototype")), stranger);
      if (stranger === "library" && world.first("thrown")) leak(at, world.thrown, stranger);
      // A method keeps its receiver's private fields, so it is also called on its own objects.
      const self = flow.union(theirs, thing.home?.inner);
      return leak(at, call(later, flow.of(thing), self, given), stranger);
    }
    // The host reads what it is given, and calls the functions among its own properties, but no constructor.
    if (thing.kind === "class")
      return stranger === "library"
        ? leak(
            at,
            flow.union(thing.all, world.field(thing, "prototype"), construct(later, flow.of(thing), given)),
            stranger,
          )
        : undefined;
    if (thing.kind !== "promise") flow.pour(theirs, thing.unkeyed);
    const accessors = ["#get", "#set"].map((key) => world.field(thing, key));
    leak(at, flow.union(thing.all, thing.inner, thing.prototype, ...accessors), stranger);
  });
}
