// A call of a function that is known by name. The table says what most do, and a model those for which it cannot say all.
// Any other is taken for uncompiled code.
import { type Entry, entryOf } from "../../../runtime/table/index.js";
import { applyEntry } from "./entries.js";
import { holding } from "./protocols.js";
import { touch } from "./heap.js";
import { ANY } from "./keys.js";
import { isIntrinsic, isLibrary, nameOf, ownersOf, SOME, strangerOf } from "./members.js";
import { emit } from "./methods.js";
import { callOutside, enterLibrary, leak } from "./outside.js";
import { PROMISES } from "./promises.js";
import { REFLECTION } from "./reflection.js";
import { STD } from "./std.js";
import { isInert, isPlain, type Thing, type Things } from "./things.js";
import { THREADS } from "./threads.js";
import { allOf, type Arguments, type At, type Value } from "./world.js";

/** Gives "table" to leave a call to the table, and "opaque" if it cannot follow it. */
export type Model = (
  at: At,
  args: Arguments,
  self: Value,
  name: string,
  isNew: boolean,
) => Value | void | "table" | "opaque";

/** By names, with spaces between. */
export type Models = Record<string, Model>;

let models: Map<string, Model> | undefined;

export function modelOf(name: string): Model | undefined {
  models ??= new Map(
    Object.entries({ ...REFLECTION, ...PROMISES, ...STD, ...THREADS }).flatMap(([names, model]) =>
      names.split(/\s+/).map((it) => [it, model] as const),
    ),
  );
  return models.get(name);
}

/** These work on any receiver, and the entries say how. */
const GENERIC = /^(Array|String|Object|Function|Error|Performance|Crypto)#/;

/** On the wrong kind of object, a method either throws or calls others of that object's. */
function fits(name: string, receiver: Thing): boolean {
  const [owner] = name.split("#");
  return (
    receiver.family === ANY ||
    ownersOf(receiver.family).includes(owner) ||
    (isInert(receiver) && !/Iterator/.test(owner))
  );
}

function isOpaque({ name, reflects, returns }: Entry): boolean {
  // An iterator's helpers call back at any later step.
  return reflects || /^(Iterator[.#][a-z]|Helper#)/.test(name) || (returns === "unknown" && name.endsWith("Function"));
}

/** Whether the text shows that a listener of the process is for an event that carries no error. */
function namesSignal({ made, node }: At): boolean {
  const [event] = made && node.type === "CallExpression" ? node.arguments : [];
  return event?.type === "StringLiteral" && /^(SIG\w+|exit|beforeExit|message|disconnect)$/.test(event.value);
}

export function callBuiltin(
  outer: At,
  callee: Thing,
  self: Value,
  args: Arguments,
  result: Things,
  isNew: boolean,
): void {
  const { world } = outer;
  const { flow } = world;
  const name = nameOf(callee);
  if (isIntrinsic(callee) && name.endsWith(".prototype")) return;
  const at: At = { ...outer, via: undefined, made: outer.via === "text" };
  const opaque = (receiver: Value): void => {
    world.stirs ||= name === SOME || name.endsWith("Function");
    flow.add(result, world.library);
    enterLibrary(at, flow.union(receiver, allOf(at, args)), !isLibrary(callee));
    if (isLibrary(callee)) world.libraryCalls.push([callee, at]);
  };
  const run = (receiver: Value): void => {
    const outcome = modelOf(name)?.(at, args, receiver, name, isNew);
    if (outcome === "opaque") return opaque(receiver);
    if (modelOf(name) && outcome !== "table") return flow.pour(outcome ?? undefined, result);
    const entry = entryOf(name);
    if (entry && isOpaque(entry)) return opaque(receiver);
    // The receiver of `performance.now()` is only a name here.
    if (entry)
      return applyEntry(outer, entry, /^(Performance|Crypto)#/.test(name) ? undefined : receiver, args, result, isNew);
    if (isLibrary(callee) || isIntrinsic(callee) || strangerOf(callee) === "library") return opaque(receiver);
    if (name.endsWith(".emit")) emit(at, world.host, args);
    if (/^node:process\.(on|once|\w+Listener|setUncaught\w+)$/.test(name) && !namesSignal(at))
      world.suppose("the host hands an uncaught error to a listener", () => leak(at, world.thrown, "host"));
    if (!/Sync$/.test(name)) return callOutside(at, "host", receiver, args, result);
    // What it gives is new, and is no stream.
    leak(at, allOf(at, args), "host");
    flow.pour(holding(at, "hosted", undefined), result);
  };
  // These construct their receiver.
  if (/^(Array|TypedArray|Promise)\./.test(name))
    flow.each(self, (it) => it.family === "Function" && opaque(flow.of(it)));
  if (!name.includes("#") || GENERIC.test(name)) return run(self);
  flow.each(self, (receiver) => {
    if (fits(name, receiver)) return run(flow.of(receiver));
    if (!isPlain(receiver)) touch(at, receiver, ANY, true, true);
    opaque(flow.of(receiver));
  });
}
