// Models of `ame-lang/std` and `ame-lang/model`.
import type { Models } from "./builtins.js";
import { call } from "./calls.js";
import { tree } from "./entries.js";
import { Cell } from "./flow.js";
import { load, loadOwn, put, touch } from "./heap.js";
import { ANY } from "./keys.js";
import { isLibrary } from "./members.js";
import { coerce, hiddenMethods, holding, promiseOf, settled } from "./protocols.js";
import { isCallable, isInert, isOutside, type Things } from "./things.js";
import {
  after,
  allOf,
  argument,
  type Arguments,
  type At,
  commits,
  fromEventLoop,
  inTask,
  startsTransaction,
  underAtomic,
  type Value,
} from "./world.js";

const first = (args: Arguments): Value => argument(args, 0);
const NOTHING: Arguments = { fixed: [] };

function start(at: At, functions: Value, args = NOTHING): Things {
  startsTransaction(at);
  return promiseOf(inTask(at), call(inTask(at), functions, undefined, args), "Task");
}

function supervise(at: At, functions: Value, name: string): Value {
  commits(at, `\`${name}\` yields`);
  return settled(at, start(at, functions));
}

/** The operations of channels and semaphores are `atomic` blocks, which run none of the program's code. */
function change(at: At, self: Value): void {
  const inside = at.side === "neither" ? at : underAtomic(at);
  at.world.flow.each(self, (thing) => touch(inside, thing, ANY, true));
}

/** Two results are compared by what they hold. */
function observe(at: At, read: Value): Value {
  const inside = underAtomic(at);
  const value = call(inside, read, undefined, NOTHING);
  const parts: Things = new Cell();
  at.world.flow.pour(value, parts);
  at.world.flow.pour(loadOwn(inside, parts), parts);
  at.world.flow.each(parts, (part) => part.kind === "map" && at.world.flow.pour(part.inner, parts));
  return value;
}

export const STD: Models = {
  "ame-lang/std:sleep": (at) => commits(at, "`sleep` yields"),
  "ame-lang/std:timer": (at) => holding(at, "object", at.world.flow.of(at.world.number)),
  "ame-lang/std:listTasks": (at) => tree(at, false),
  "ame-lang/std:pure"(at, args) {
    at.world.flow.each(first(args), (thing) => (thing.pure = isLibrary(thing)));
    return first(args);
  },
  "ame-lang/std:afterCommit"(at, args) {
    startsTransaction(at);
    call(fromEventLoop(at), first(args), undefined, NOTHING);
  },
  "ame-lang/std:run": (at, args) => start(at, first(args), after(args, 1)),
  "ame-lang/std:currentTask"({ world }) {
    const task = world.singleton("promise", "any task");
    task.family = "Task";
    if (world.first("any task")) world.flow.pour(world.results, task.inner);
    return world.flow.of(task);
  },
  "Task#join"(at, _, self) {
    commits(at, "`join` yields");
    return settled(at, self);
  },
  "Task#cancel": (at, args) => at.world.flow.pour(first(args), at.world.thrown),
  "Task#unref": (_, __, self) => self,

  "ame-lang/std:scope"(at, args) {
    load(at, argument(args, 1), "signal");
    return supervise(at, first(args), "scope");
  },
  "ame-lang/std:race": (at, args) => supervise(at, allOf(at, args), "race"),
  "ame-lang/std:withTimeout": (at, args) => supervise(at, argument(args, 1), "withTimeout"),
  "ame-lang/std:changed"(at, args) {
    commits(at, "`changed` yields");
    return observe(at, first(args));
  },
  "ame-lang/std:watch"(at, args) {
    startsTransaction(at);
    call(fromEventLoop(at), argument(args, 1), undefined, { fixed: [observe({ ...at, detached: true }, first(args))] });
    return holding(at, "modelled", undefined);
  },

  "ame-lang/std:Channel ame-lang/std:Semaphore"(at, args, _, name) {
    coerce(at, first(args));
    return holding(at, "container", undefined, "", name.split(":")[1]);
  },
  "Channel#put"(at, args, self) {
    change(at, self);
    at.world.flow.each(self, (channel) => put(at, channel, ANY, first(args)));
  },
  "Channel#take"(at, _, self) {
    const items: Things = new Cell();
    change(at, self);
    at.world.flow.each(self, (channel) => at.world.flow.pour(channel.all, items));
    return items;
  },
  "Channel#close": (at, _, self) => at.world.flow.each(self, (channel) => touch(at, channel, ANY, true)),
  "Semaphore#acquire Semaphore#release"(at, args, self) {
    for (const where of [at, underAtomic(at)]) coerce(where, first(args));
    change(at, self);
  },
  "Semaphore#use"(at, args, self) {
    const { flow } = at.world;
    change(at, self);
    const result = call(at, first(args), undefined, NOTHING);
    const waits = (): void => commits(at, "`use` may wait for a promise");
    flow.each(result, (thing) => {
      if (thing.kind === "promise" || isOutside(thing)) waits();
      else if (!isInert(thing)) flow.each(hiddenMethods(at, thing, "then"), (then) => isCallable(then) && waits());
    });
    return settled(at, result);
  },

  "ame-lang/std:region": (at) => holding(at, "region", undefined),
  "Region#add"(at, args) {
    at.world.flow.each(first(args), (thing) => {
      thing.inRegion = true;
      // Joining decides whether its other uses succeed.
      touch(at, thing, ANY, true, true);
    });
    return first(args);
  },
  "Region#protect Region#unprotect Region#readOnly Region#taskLocal"() {},

  "ame-lang/model:choose": (at, args) => load(at, first(args), ANY),
  "ame-lang/model:later": (at, args) => promiseOf(at, first(args)),
  // The explorer alone calls the test, between fragments.
  "ame-lang/model:invariant": (at, args) =>
    void call({ ...fromEventLoop(at), side: "neither" }, argument(args, 1), undefined, NOTHING),
  "ame-lang/model:progress"() {},
};
