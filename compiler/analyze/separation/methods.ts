// Method calls. The method of a value from outside is not known, but its name narrows down what it may be.
import { type Entry, RECEIVER } from "../../../runtime/table/index.js";
import { methodsNamed } from "../../../runtime/table/paths.js";
import { call } from "./calls.js";
import { applyEntry } from "./entries.js";
import { Cell } from "./flow.js";
import { loadNew, type Newness, noteOn, touch } from "./heap.js";
import { ANY, type Key } from "./keys.js";
import { isLibrary, isNamed } from "./members.js";
import { callHeld, callOutside, leak, STATE } from "./outside.js";
import { subscribe } from "./promises.js";
import { additionsAt } from "./regions.js";
import { type Thing, type Things } from "./things.js";
import { allOf, type Arguments, type At, type Value } from "./world.js";

/** `at` looks the method up and `runs` runs it. */
export function callMethod(at: At, receivers: Value, key: Key, args: Arguments, runs = at, newness?: Newness): Things {
  const { world } = at;
  const { flow } = world;
  const result: Things = new Cell();
  const addition = key === "add" ? { methods: [] as Things[], argument: args.fixed[0] } : undefined;
  if (addition) additionsAt(world, at.instance, at.node).push(addition);
  const where = typeof newness === "object" ? { ...runs, fresh: newness } : runs;
  flow.each(receivers, (receiver) => {
    const methods: Things = new Cell();
    addition?.methods.push(methods);
    loadNew(at, receiver, key, methods, newness);
    const name = typeof key === "string" ? key : ANY;
    const isOpaque = receiver.kind === "host" || receiver.kind === "library" || receiver.kind === "hosted";
    // A value such as `process.platform` has the methods of what it is.
    const isValue =
      receiver.kind === "builtin" && !isLibrary(receiver) && isStringMethod(name) && !isNamed(receiver, name);
    if (isOpaque || isValue) callOutsideMethod(runs, isValue ? world.host : receiver, name, args, result);
    if (isValue) return;
    const stored = isOpaque ? flow.filter(methods, (it) => it !== receiver && it.kind !== "builtin") : methods;
    call(where, stored, flow.of(receiver), args, result);
  });
  return result;
}

/** These only subscribe, or start to listen. Any other may make the host emit an event before it returns. */
const QUIET = /^(on|once|off|(add|remove|prepend)\w*Listeners?|listen|ref|unref|refresh|address|then|catch|finally)$/;

function isStringMethod(key: string): boolean {
  return methodsNamed(key).some(({ name }) => name.startsWith("String#"));
}

/** Whether the change is to elements, as opposed to state that the host keeps for its I/O. */
function changesElements({ changes, by }: Entry): boolean {
  return (changes & RECEIVER) !== 0 && /^(array|collection|date|bytes)$/.test(by);
}

function callOutsideMethod(outer: At, receiver: Thing, key: string, args: Arguments, result: Things): void {
  const { world } = outer;
  const { flow } = world;
  const at = { ...outer, via: undefined };
  const self = flow.of(receiver);
  const isSubscription = /^(then|catch|finally)$/.test(key);
  if (isSubscription) flow.pour(subscribe(at, self, key, args), result);
  if (receiver.kind === "library") {
    const run = (): void => callOutside(at, "library", undefined, args, result);
    return isSubscription ? world.suppose("a library's promise calls back at once", run) : run();
  }
  if (isSubscription) return;

  if (key === "throwIfAborted") flow.pour(flow.union(self, receiver.all), world.thrown);
  const isHosted = receiver.kind === "hosted";
  const entries = methodsNamed(key).filter(
    ({ name, reflects }) => !reflects && !/Iterator#|Generator#|Helper#/.test(name),
  );
  for (const entry of entries)
    if (isHosted || entry.by !== "emitter") applyEntry(outer, entry, self, args, result, false);
  if (!isHosted && (key === ANY || entries.some(changesElements))) noteOn(world.host, STATE, at, true, true);
  // The name may also be that of a method which the table does not have, and which gives a promise, say.
  if (!/^(split|matchAll)$/.test(key)) flow.add(result, receiver);
  if (isStringMethod(key)) return;
  if (entries.some(({ calls }) => calls !== 0)) {
    // Its `map` and `forEach` take their time.
    if (!isHosted) world.suppose("a value from the host is a stream", () => leak(at, allOf(at, args), "host"));
    return;
  }
  const functions = flow.filter(allOf(at, args), ({ family }) => family === "Function");
  if (isHosted && entries.length > 0) return leak(at, functions, "host");
  if (isHosted) touch(at, receiver, ANY, methodsNamed(key).length > 0 || key === ANY);
  if (/^(emit|dispatchEvent|abort)$/.test(key)) emit(at, receiver, args);
  else if (at.side === "protected" && !QUIET.test(key)) callHeld(at, "host");
  callOutside(at, "host", undefined, args, result);
}

/** Which listeners it sets off is not known. */
export function emit(at: At, emitter: Thing, args: Arguments): void {
  const { world } = at;
  const given = world.flow.union(allOf(at, args), world.flow.of(world.host));
  world.flow.pour(allOf(at, args), world.thrown);
  const own = world.flow.filter(emitter.all, ({ family }) => family === "Function");
  world.suppose("an event reaches any listener", () => {
    call(at, world.held.host, given, { fixed: [], rest: given });
    call(at, own, world.flow.of(emitter), { fixed: [], rest: given });
  });
}
