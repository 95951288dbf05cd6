// How each entry of the table is called: by the routine that it names, or else by its fields alone.
import { INDEX_BIT } from "../base/contract.js";
import { born } from "../memory/births.js";
import { readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { memberOf, ownerOf, type Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { runInStore } from "../tasks/context.js";
import type { Callable } from "../tasks/frames.js";
import { arrayMutator, isRealArray, POP, PUSH } from "./arrays.js";
import { atomicOperation, dateSetter, matcher, viewMutator } from "./bytes.js";
import { behaviourOf, COMPILED, defineBehaviour } from "./calls.js";
import { collection, LOOKUP, type CollectionName } from "./collections.js";
import { consoleMethod } from "./console.js";
import { emitterMethod } from "./emitters.js";
import { aborter, listener } from "./events.js";
import { bound, FORWARDERS } from "./functions.js";
import { decoder, hiddenMutator, transferring } from "./hidden.js";
import { iteratorMaker, iteratorMethod, REQUEST } from "./iterators.js";
import { stringifier } from "./json.js";
import { builtin, followed, guarded, isUnwatched, PURE } from "./kinds.js";
import { ASSIGN, BARRIERS, CREATE, unrestorable, withBarrier } from "./objects.js";
import { io } from "./opaque.js";
import { isPlainCallback, readOperands, withCallback } from "./operands.js";
import { PROMISE, promiseMaker, subscriber } from "./promises.js";
import { PROXY } from "./proxies.js";
import { reach, readConverted } from "./reach.js";
import { abortsAfter, abortsWith, watchSignal } from "./signals.js";
import { CLEAR_TIMER, timerStarter } from "./timers.js";
import { linkUrl, wholes } from "./urls.js";

/** Adds the reads of the arguments to a routine that logs its change itself. */
function withReads(entry: Entry, routine: Behaviour): Behaviour {
  return {
    step: true,
    needs: INDEX_BIT,
    // What `splice` gives is new.
    before: (self) => isRealArray(self) && (r.watch >= 0 || entry.returns !== "copy") && isUnwatched(self),
    call(fn, self, args, via, site) {
      if (r.tracking) readOperands(entry, undefined, args);
      return routine.call(fn, self, args, via, site);
    },
  };
}

function arrayMethod(entry: Entry, method: string): Behaviour {
  if (method === "push" || method === "pop") return method === "push" ? PUSH : POP;
  return method === "sort"
    ? {
        ...sorting(arrayMutator(method)),
        before: (self, order) => isRealArray(self) && isUnwatched(self) && isPlainCallback(order),
      }
    : withReads(entry, arrayMutator(method));
}

/** Without a comparator, the elements are turned into strings. */
function sorting(routine: Behaviour): Behaviour {
  return {
    step: true,
    call: (fn, self, args, via, site) =>
      routine.call(
        fn,
        args[0] === undefined ? readConverted(self) : self,
        withCallback(args, 0, site, true),
        via,
        site,
      ),
  };
}

/** The `format` of an object of Intl is made for it, has no name, and is often passed on alone. */
const knowFormat = (made: Intl.NumberFormat): void => defineBehaviour(made.format, { ...PURE, step: true });

/** What `promisify` and its kin make of I/O is I/O. */
function knowWrapper(wrapper: Callable, [wrapped]: Callable[], receiver?: unknown): void {
  if (typeof wrapped !== "function") return;
  const [target, self] = bound.get(wrapped) ?? [];
  if (target) return knowWrapper(wrapper, [target as Callable], self);
  const { beyond, entry } = behaviourOf(wrapped, receiver);
  if ((beyond === "io" || entry?.async) && behaviourOf(wrapper, undefined) !== COMPILED) {
    defineBehaviour(wrapper, io(wrapper));
  }
}

type Routine = (entry: Entry, member: string, fn: Callable) => Behaviour;

const classOf = ({ name }: Entry): string => ownerOf(name).slice(0, -1);

const ROUTINES: Record<string, Routine> = {
  array: arrayMethod,
  sorted: (entry) => sorting(builtin(entry)),
  flat: (entry) => guarded(entry, (self) => r.tracking && reach([self], Infinity, readAll, Array.isArray)),
  bytes: viewMutator,
  atomic: atomicOperation,
  date: dateSetter,
  match: matcher,
  pattern: (entry) => builtin({ ...entry, returns: "fresh" }),
  json: stringifier,
  lookup: () => LOOKUP,
  collection: (entry, member) => collection(classOf(entry) as CollectionName).methods[member]!,
  walk: (entry, member) =>
    iteratorMaker(classOf(entry), entry.pairs ? "entries" : member === "keys" ? "keys" : "values"),
  step: (entry, member) => iteratorMethod(member, classOf(entry) === "Generator"),
  request: () => REQUEST,
  forward: ({ name }) => ({ call: FORWARDERS[name] }),
  property: (entry, member) => withBarrier(entry, BARRIERS[member]),
  assign: () => ({ ...ASSIGN, before: (_, target) => (r.watch & INDEX_BIT) === 0 && isUnwatched(target) }),
  create: () => CREATE,
  proxy: () => PROXY,
  executor: () => PROMISE,
  promise: promiseMaker,
  subscribe: (_, member) => subscriber(member === "then" ? 2 : 1),
  formatter: (entry) => followed(entry, knowFormat),
  console: (_, member) => consoleMethod(member),
  timer: (_, member) => timerStarter(member),
  clear: () => CLEAR_TIMER,
  clone: transferring,
  fetchRequest: (entry) =>
    guarded(entry, (_, [from], site) => from instanceof Request && from.body && unrestorable(from, site)),
  url: (entry) => followed(entry, linkUrl),
  list: (entry) => followed(entry, (made) => wholes.set(made, null)),
  mime: (entry) => followed(entry, (made: { params: object }) => wholes.set(born(made.params), made)),
  hidden: hiddenMutator,
  decode: decoder,
  controller: (entry) => followed(entry, (made: AbortController) => born(made.signal)),
  abort: aborter,
  any: (entry) =>
    followed(entry, (made: AbortSignal, [sources]) => {
      if (Array.isArray(sources)) abortsWith(made, sources);
      // A fragment that is switched out may have read it.
      if (r.stepped) watchSignal(made);
    }),
  timeout: (_, __, fn) => ({
    ...io(fn),
    call(fn, self, args, via, site) {
      const signal = io(fn).call(fn, self, args, via, site) as object;
      abortsAfter(signal, args[0] as number);
      return signal;
    },
  }),
  store: () => ({ step: true, call: (fn, self, ...rest) => runInStore(fn, self as never, ...rest) }),
  listen: listener,
  emitter: emitterMethod,
  wrap: (entry) => followed(entry, knowWrapper),
};

function routineOf(entry: Entry, fn: Callable): Behaviour {
  if (entry.by) return ROUTINES[entry.by](entry, memberOf(entry.name), fn);
  if (entry.io) return io(fn);
  const plain = builtin(entry);
  if (!entry.async) return plain;
  const isGivenCallback = (args: unknown[]): boolean => args.some((it) => typeof it === "function");
  return {
    step: true,
    call: (fn, self, args, ...rest) => (isGivenCallback(args) ? io(fn) : plain).call(fn, self, args, ...rest),
  };
}

export function behaviourFor(entry: Entry, fn: Callable): Behaviour {
  const routine = routineOf(entry, fn);
  // Every behaviour of the table has one shape, which keeps the code that calls them monomorphic.
  const { call, construct, direct, needs, before, callsBack, step } = routine;
  const beyond = entry.io ? "io" : entry.varies && !entry.clock ? "nondeterministic" : routine.beyond;
  return { ...routine, call, construct, direct, needs, before, callsBack, step, beyond, entry };
}
