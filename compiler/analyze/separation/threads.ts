// Models of `ame-lang/threads`. A worker's copy of a module, or of an argument, is taken for the original. That can only
// add conflicts.
import { workerSourceOf } from "../../base/syntax.js";
import type { Models } from "./builtins.js";
import { call } from "./calls.js";
import { copyInto } from "./definitions.js";
import { Cell } from "./flow.js";
import { load, put, store } from "./heap.js";
import { ANY } from "./keys.js";
import { coerce, holding, iterate, promiseOf, readDeep } from "./protocols.js";
import type { Thing, Things } from "./things.js";
import { readOrigin } from "./variables.js";
import { allOf, argument, type At, inTask, startsTransaction } from "./world.js";

const MODULE = "#:module";

/** `workers.name`, a call of which forks that export. */
export function memberOfPool(at: At, workers: Thing, key: string): Thing {
  const { flow } = at.world;
  const standIn = at.world.allocate("modelled", at, `${workers.id} ${key}`);
  standIn.call ??= (caller, _, args, result) => {
    const worker = inTask(caller);
    startsTransaction(caller);
    readDeep(
      worker,
      flow.filter(allOf(caller, args), ({ family }) => !family.startsWith("Shared")),
    );
    flow.pour(promiseOf(worker, call(worker, load(worker, workers.inner, key), undefined, args), "Task"), result);
  };
  return standIn;
}

export const THREADS: Models = {
  /** `new URL("./work.ame", import.meta.url)` remembers its module. */
  URL(at) {
    const { world, instance } = at;
    const source = workerSourceOf(at.node);
    if (source === undefined || !at.made) return "table";
    const url = world.allocate("hosted", at);
    put(at, url, MODULE, readOrigin(at, world.graph.origin(instance.module, { source, name: "*" })));
    return world.flow.of(url);
  },
  "ame-lang/threads:pool"(at, args) {
    const { world } = at;
    const { flow } = world;
    const pools: Things = new Cell();
    const workers = world.allocate("pool", at);
    readDeep(at, allOf(at, args));
    flow.add(pools, workers);
    // A string may name any module.
    flow.each(argument(args, 0), ({ fields }) =>
      fields.has(MODULE) ? flow.pour(fields.get(MODULE), workers.inner) : flow.add(pools, world.library),
    );
    return pools;
  },
  "ame-lang/threads:struct"(at, args) {
    const { world } = at;
    const maker = world.allocate("modelled", at);
    readDeep(at, argument(args, 0));
    maker.construct ??= (caller, given, result) => {
      const record = world.allocate(
        "object",
        { ...caller, made: caller.node.type === "NewExpression" },
        "",
        "SharedRecord",
      );
      put(caller, record, ANY, world.flow.of(world.number));
      copyInto(caller, record, argument(given, 0));
      world.flow.add(result, record);
    };
    maker.call ??= (caller, _, given, result) => maker.construct!(caller, given, result);
    return world.flow.of(maker);
  },
  "ame-lang/threads:sharedArray"(at, args) {
    const array = holding(at, "array", iterate(at, argument(args, 1)), "", "SharedArray");
    array.items[0].length = Infinity;
    return array;
  },
  "SharedArray#load": (at, _, self) => load(at, self, ANY),
  "SharedArray#store"(at, args, self) {
    coerce(at, argument(args, 0));
    store(at, self, ANY, argument(args, 1));
  },
  "ame-lang/threads:free": (at, args) => store(at, argument(args, 0), ANY, undefined),
  "ame-lang/threads:close ame-lang/threads:reserveHeap"() {},
};
