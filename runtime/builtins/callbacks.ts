// `map`, `forEach` and their kin, for a callback that may wait. The engine's own frames cannot be suspended, so these
// take the same steps as it would, in frames that can.
import { mayWait } from "../base/contract.js";
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { read, readAll } from "../memory/reads.js";
import { caught, r, type Via } from "../memory/registers.js";
import { write } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import { continuation, resumed, type Callable } from "../tasks/frames.js";
import { call, construct } from "./calls.js";
import { collection } from "./collections.js";
import { bound } from "./functions.js";
import { close, iterate, next } from "./syntax.js";
import { done, EntryWalk } from "./walks.js";

type List = Record<number, unknown> & { length: number };

/** One call of a method. It never changes, since a frame can be resumed twice. */
interface Job {
  readonly method: string;
  readonly source: List;
  readonly length: number;
  readonly callback: unknown;
  readonly self: unknown;
  /** For `Array.from` of an iterable, and for a map or a set. */
  readonly cursor: unknown;
  readonly site: Site;
}

/** Where a job stands: at which step, on which value, and with what gathered so far. */
type Place = [step: number, value: unknown, gathered: unknown];

const isBackwards = (method: string): boolean => /Last|Right/.test(method);
const NONE = Symbol();

function put(list: unknown, index: number, value: unknown): void {
  write(list, index, value);
  if (Object.getPrototypeOf(list) === Array.prototype) (list as unknown[])[index] = value;
  else Object.defineProperty(list, index, { value, writable: true, enumerable: true, configurable: true });
}

/** The new array of `map` and `filter`, of the class that the source asks for. */
function speciesOf(source: List, length: number, site: Site): unknown {
  let type: unknown = Array.isArray(source) ? source.constructor : undefined;
  if (isObject(type)) type = (type as ArrayConstructor)[Symbol.species] ?? undefined;
  return type === undefined || type === Array ? born(new Array(length)) : construct(type, [length], site);
}

function invokeCallback({ method, source, callback, self, site }: Job, args: unknown[], via: Via): unknown {
  // As beneath the engine's own method, stepped code is not switched out between the callback's steps.
  r.pinned++;
  try {
    return call(callback, self, method === "from" ? args : [...args, source], via, site);
  } finally {
    r.pinned--;
  }
}

function run(via: Via, job: Job, step: number, gathered: unknown): unknown {
  const { method, source, length, cursor, site } = job;
  for (; ; step++) {
    let key: unknown = isBackwards(method) ? length - 1 - step : step;
    let value: unknown;
    if (cursor !== undefined) {
      if ((value = next(cursor, step, 0, site)) === done) break;
      if (method !== "from") [key, value] = value as unknown[];
    } else {
      if (step >= length) break;
      read(source, key);
      if (!/^f(ind|rom)/.test(method) && !((key as number) in source)) continue;
      value = source[key as number];
    }
    if (gathered === NONE) {
      gathered = value;
      continue;
    }
    let result: unknown;
    try {
      result = invokeCallback(job, method.startsWith("reduce") ? [gathered, value, key] : [value, key], via);
    } catch (error) {
      abandon(job, caught(error));
    }
    const place: Place = [step, value, gathered];
    if (r.suspending) return continuation(result, afterWait, job, place);
    if (take(job, place, result)) return place[2];
    gathered = place[2];
  }
  if (gathered === NONE) throw new TypeError("Reduce of empty array with no initial value");
  return method === "filter" || method === "flatMap" ? (gathered as unknown[])[0] : gathered;
}

function abandon({ cursor, site }: Job, error: unknown): never {
  close(cursor, true, 0, site);
  throw error;
}

function afterWait(via: Via, job: Job, [step, value, gathered]: Place): unknown {
  let result: unknown;
  try {
    result = resumed();
  } catch (error) {
    abandon(job, caught(error));
  }
  const place: Place = [step, value, gathered];
  return take(job, place, result) ? place[2] : run(via, job, step + 1, place[2]);
}

/** Gathers what the callback gave. True if that settles the result. */
function take({ method, length }: Job, place: Place, result: unknown): boolean {
  const [step, value, gathered] = place;
  if (method === "map" || method === "from") put(gathered, step, result);
  else if (method.startsWith("reduce")) place[2] = result;
  else if (method === "filter" || method === "flatMap") {
    const [list, start] = gathered as [unknown, number];
    let count = start;
    const add = (item: unknown): void => put(list, count++, item);
    if (method === "flatMap" && Array.isArray(result)) Array.prototype.forEach.call(readAll(result), add);
    else if (method === "flatMap" || result) add(method === "filter" ? value : result);
    place[2] = [list, count];
  } else if (method !== "forEach" && !result === (method === "every")) {
    const index = isBackwards(method) ? length - 1 - step : step;
    place[2] = method.endsWith("Index") ? index : method.startsWith("find") ? value : method === "some";
    return true;
  }
  return false;
}

function lengthOf(source: List): number {
  return Math.min(Math.max(0, Math.trunc(+read(source, "length").length) || 0), Number.MAX_SAFE_INTEGER);
}

function startOn(method: string, source: List, args: unknown[], via: Via, site: Site): unknown {
  const length = lengthOf(source);
  const job = { method, source, length, callback: args[0], self: args[1], cursor: undefined, site };
  if (method.startsWith("reduce")) return run(via, { ...job, self: undefined }, 0, args.length > 1 ? args[1] : NONE);
  if (method === "map") return run(via, job, 0, speciesOf(source, length, site));
  if (method === "filter" || method === "flatMap") return run(via, job, 0, [speciesOf(source, 0, site), 0]);
  return run(via, job, 0, method.endsWith("Index") ? -1 : method === "some" ? false : method === "every" || undefined);
}

function startFrom([items, callback, self]: unknown[], via: Via, site: Site): unknown {
  const source = Object(items) as List;
  const cursor = Symbol.iterator in source ? iterate(items, site) : undefined;
  const length = cursor ? 0 : lengthOf(source);
  return run(via, { method: "from", source, length, callback, self, cursor, site }, 0, born([]));
}

function mayWaitIn(callback: unknown): boolean {
  if (typeof callback !== "function") return false;
  const binding = bound.get(callback);
  return binding ? mayWaitIn(binding[0]) : mayWait(callback);
}

const WAITABLE =
  /^(?:(Array)#(forEach|map|filter|flatMap|find\w*|some|every|reduce\w*)|(Map|Set)#forEach|(Array)\.from)$/;

/** Lets the callback of such a method wait. Any other call goes to the engine's own. */
export function waitable(native: Behaviour): Behaviour {
  const [, isMethod, method, kind, isFrom] = WAITABLE.exec(native.entry?.name ?? "") ?? [];
  if (!isMethod && !kind && !isFrom) return native;
  return {
    ...native,
    call(fn: Callable, self, args, via, site) {
      if (via !== 0 && mayWaitIn(args[isFrom ? 1 : 0])) {
        if (isMethod && isObject(self)) return startOn(method, self as List, args, via, site);
        if (isFrom && self === Array && args[0] !== undefined && args[0] !== null) return startFrom(args, via, site);
        if (kind && self instanceof globalThis[kind as "Map"]) {
          const cursor = new EntryWalk(collection(kind as "Map"), self, "entries");
          const job = {
            method: "forEach",
            source: self as never,
            length: 0,
            callback: args[0],
            self: args[1],
            cursor,
            site,
          };
          return run(via, job, 0, undefined);
        }
      }
      return native.call(fn, self, args, via, site);
    },
  };
}
