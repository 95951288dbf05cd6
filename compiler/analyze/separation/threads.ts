// Models of `ame-lang/threads`. A worker's copy of a module, or of an argument, is taken for the original. That can only
// add conflicts.
import { workerSourceOf } from "../graph/syntax.js";
import { call } from "./calls.js";
import { Cell } from "./flow.js";
import { ANY, arrayOf, load, loadOwn, promiseOf, put, store } from "./heap.js";
import { readOrigin } from "./variables.js";
import { argument, type Arguments, type At, type Thing, type Things, type Value } from "./world.js";

const MODULE = "#:module";

/** `new URL("./work.ame", import.meta.url)` remembers its module. Any other URL is the host's. */
export function constructUrl(at: At): Value {
  const { world, instance } = at;
  const source = workerSourceOf(at.node);
  if (source === undefined) return world.flow.of(world.host);
  const url = world.allocate("object", at);
  put(at, url, MODULE, readOrigin(at, world.graph.origin(instance.module, { source, name: "*" })));
  return world.flow.of(url);
}

function pool(at: At, args: Arguments): Value {
  const { world } = at;
  const { flow } = world;
  const url = argument(args, 0);
  const pools: Things = new Cell();
  const workers = world.allocate("pool", at);
  flow.add(pools, workers);
  flow.each(url, ({ fields }) =>
    fields.has(MODULE) ? flow.pour(fields.get(MODULE), workers.inner) : flow.add(pools, world.library),
  );
  // A string may name any module.
  world.atRest.push(() => workers.inner.items.length === 0 && flow.add(pools, world.library));
  return pools;
}

/** `workers.name`, a call of which forks that export. */
export function memberOfPool(at: At, workers: Thing, key: string): Thing {
  const { flow } = at.world;
  const standIn = at.world.allocate("modelled", at, `${workers.id} ${key}`);
  standIn.call ??= (caller, _, args, result) => {
    const worker: At = { ...caller, side: "protected", detached: true };
    flow.pour(promiseOf(caller, call(worker, load(worker, workers.inner, key), undefined, args)), result);
  };
  return standIn;
}

function struct(at: At): Value {
  const { world } = at;
  const maker = world.allocate("modelled", at);
  maker.call ??= (caller, _, args, result) => {
    const record = world.allocate("object", caller);
    put(caller, record, ANY, loadOwn(caller, argument(args, 0)));
    world.flow.add(result, record);
  };
  return world.flow.of(maker);
}

export function threadsModel(path: string): ((at: At, args: Arguments) => Value | void) | undefined {
  switch (path) {
    case "ame-lang/threads:pool":
      return pool;
    case "ame-lang/threads:struct":
      return struct;
    case "ame-lang/threads:sharedArray":
      return (at) => arrayOf(at, undefined);
    case "ame-lang/threads:free":
      return (at, args) => store(at, argument(args, 0), ANY, undefined);
    case "ame-lang/threads:close":
    case "ame-lang/threads:reserveHeap":
      return () => {};
  }
}
