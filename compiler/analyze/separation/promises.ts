// Models of promises, and of the steps of iterators and generators.
import { cross } from "../../../runtime/table/notation.js";
import type { Models } from "./builtins.js";
import { call } from "./calls.js";
import { isFunction } from "./entries.js";
import { Cell } from "./flow.js";
import { field, put } from "./heap.js";
import { callOutside } from "./outside.js";
import { advance, arrayOf, iterate, promiseOf, resolvers, settled } from "./protocols.js";
import { caught } from "./reflection.js";
import type { Things } from "./things.js";
import { after, argument, type Arguments, type At, fromEventLoop, startsTransaction, type Value } from "./world.js";

export function subscribe(at: At, promises: Value, method: string, args: Arguments): Things {
  const { flow } = at.world;
  startsTransaction(at);
  const value = settled(at, promises);
  const later = fromEventLoop(at);
  const next: Things = new Cell();
  if (method !== "then" || !isFunction(at, 0)) flow.pour(value, next);
  call(later, argument(args, 0), undefined, { fixed: [method === "then" ? value : caught(at)] }, next);
  if (method === "then") call(later, argument(args, 1), undefined, { fixed: [caught(at)] }, next);
  return promiseOf(later, next);
}

function objectOf(at: At, role: string, properties: Record<string, Value>): Things {
  const object = at.world.allocate("object", at, role);
  for (const [key, value] of Object.entries(properties)) put(at, object, key, value);
  return at.world.flow.of(object);
}

function pending(at: At): [promise: Things, resolve: Value, reject: Value] {
  const result: Things = new Cell();
  const [resolve, reject] = resolvers(at, result);
  return [promiseOf(at, result), resolve, reject];
}

const members = (at: At, args: Arguments): Things => settled(at, iterate(at, argument(args, 0)));

export const PROMISES: Models = {
  Promise(at, args) {
    const [promise, ...fixed] = pending(at);
    call(at, argument(args, 0), undefined, { fixed });
    return promise;
  },
  "Promise.withResolvers"(at) {
    const [promise, resolve, reject] = pending(at);
    return objectOf(at, "resolvers", { promise, resolve, reject });
  },
  "Promise.resolve"(at, args) {
    const { flow } = at.world;
    return flow.union(
      promiseOf(at, argument(args, 0)),
      flow.filter(argument(args, 0), ({ family }) => family === "Promise"),
    );
  },
  "Promise.reject"(at, args) {
    at.world.flow.pour(argument(args, 0), at.world.thrown);
    return promiseOf(at, undefined);
  },
  "Promise.try": (at, args) => promiseOf(at, call(at, argument(args, 0), undefined, after(args, 1))),
  "Promise.race Promise.any": (at, args) => promiseOf(at, members(at, args)),
  "Promise.all": (at, args) => promiseOf(at, arrayOf(at, members(at, args), "all")),
  "Promise.allSettled"(at, args) {
    const status = at.world.flow.of(at.world.text);
    return promiseOf(
      at,
      arrayOf(at, objectOf(at, "outcome", { status, value: members(at, args), reason: caught(at) }), "all"),
    );
  },
  "Promise#then Promise#catch Promise#finally": (at, args, self, name) => subscribe(at, self, name.split("#")[1], args),
  // They only listen.
  "node:events.once node:events.on"(at, args) {
    const result: Things = new Cell();
    callOutside(at, "host", undefined, args, result);
    return result;
  },
  "Array.fromAsync FinalizationRegistry": () => "opaque",

  [cross("BuiltInIterator# Generator# AsyncGenerator#", "next return throw")](at, args, self, name) {
    const { world } = at;
    const value: Things = new Cell();
    const given = argument(args, 0);
    world.flow.each(self, (iterator) => {
      advance(at, iterator, value);
      // A `yield*` under way passes any of the three on.
      world.flow.pour(given, field(world, iterator, "#:sent"));
    });
    if (name.endsWith("throw")) world.flow.pour(given, world.thrown);
    if (name.endsWith("return")) world.flow.pour(name.startsWith("Async") ? settled(at, given) : given, value);
    const step = objectOf(at, "step", { value, done: world.flow.of(world.number) });
    return name.startsWith("Async") ? promiseOf(at, step) : step;
  },
  "Iterator#@dispose AsyncIterator#@asyncDispose": (at, _, self) => void iterate(at, self),
};
