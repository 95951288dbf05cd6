// Node's EventEmitter. It keeps its listeners in ordinary properties, so Node's own methods run, after the barriers for
// whatever they may write. Listeners are called as any function is, in the fragment that emits.
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { locationKey, read, readAll } from "../memory/reads.js";
import { write } from "../memory/writes.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { hold } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { logTail } from "./arrays.js";
import { behaviourOf, call, COMPILED, defineBehaviour } from "./calls.js";
import { bound } from "./functions.js";
import { remove } from "./objects.js";
import { library } from "./opaque.js";
import { process } from "./platform.js";

type Listener = Callable & { listener?: unknown };
type Events = Record<PropertyKey, Listener | Listener[] | undefined>;
interface Emitter extends Record<string, unknown> {
  _events?: Events;
}

/** Also reports the read. */
function listenersOf(emitter: Emitter, type: unknown): Listener[] {
  const key = locationKey(type);
  const found = read(read(emitter, "_events")._events, key)?.[key];
  return Array.isArray(found) ? readAll(found) : found ? [found] : [];
}

const isSeen = (fn: unknown, self: unknown): boolean =>
  typeof fn !== "function" || behaviourOf(fn as Callable, self) === COMPILED || !!bound.get(fn);

/** Whether Node's methods would run no uncompiled code: an override of theirs, or a listener for changes of listeners. */
function isPlain(emitter: Emitter, methods: string[], event: string): boolean {
  const overridden = methods.some((name) => {
    const fn = peek(emitter, name);
    return !isSeen(fn, emitter) && behaviourOf(fn as Callable, emitter).entry?.by !== "emitter";
  });
  return !overridden && listenersOf(emitter, event).every((fn) => behaviourOf(fn, emitter) === COMPILED);
}

function logTable(emitter: Emitter): void {
  write(read(emitter, "_eventsCount"), "_eventsCount");
  write(read(emitter, "_events"), "_events");
}

function logType(emitter: Emitter, type: unknown, appends: boolean, empties: boolean, site: Site): void {
  const events = emitter._events;
  const key = locationKey(type);
  const listeners = listenersOf(emitter, key);
  if (listeners === events?.[key]) logTail(listeners, appends ? listeners.length : 0);
  write(events, key);
  if (empties) remove(events, key, site);
}

/** The barriers of the methods that change the listeners. False if the call may do more than that. */
function logChange(method: string, emitter: Emitter, args: unknown[], site: Site): boolean {
  const [type, fn] = args;
  const adds = !method.startsWith("remove");
  const all = method === "removeAllListeners";
  const calls = all ? ["emit", "removeListener"] : ["emit"];
  if (isObject(type) || !isPlain(emitter, calls, adds ? "newListener" : "removeListener")) return false;
  logTable(emitter);
  for (const each of all && args.length === 0 ? Reflect.ownKeys(readAll(emitter._events ?? {})) : [type]) {
    const [first, ...rest] = listenersOf(emitter, each);
    const empties = all || (!adds && rest.length === 0 && (first === fn || first?.listener === fn));
    logType(emitter, each, adds && method !== "prependListener", empties, site);
  }
  return true;
}

interface Once {
  fired: boolean;
  readonly emitter: Emitter;
  readonly type: unknown;
  readonly listener: unknown;
  wrapper?: Listener;
  readonly site: Site;
}

/** Node's own wrapper keeps `fired` where no undo can reach it. */
function fireOnce(this: Once, ...args: unknown[]): unknown {
  const { emitter, site } = this;
  if (read(this, "fired").fired) return undefined;
  call(emitter.removeListener, emitter, [this.type, this.wrapper], 0, site);
  write(this, "fired");
  this.fired = true;
  return call(this.listener, emitter, args, 0, site);
}

function addOnce(method: string, emitter: Emitter, [type, listener]: unknown[], site: Site): Emitter {
  const state: Once = born({ fired: false, emitter, type, listener, site });
  state.wrapper = Object.assign(fireOnce.bind(state), { listener });
  bound.set(state.wrapper, [fireOnce, state]);
  call(emitter[method === "once" ? "on" : "prependListener"], emitter, [type, state.wrapper], 0, site);
  return emitter;
}

function emit(fn: Callable, emitter: Emitter, args: unknown[], site: Site): unknown {
  const types = [args[0], ...(args[0] === "error" ? [process!.getBuiltinModule("node:events").errorMonitor] : [])];
  const lists = types.map((type) => listenersOf(emitter, type));
  if (lists.flat().every((it) => behaviourOf(it, emitter) === COMPILED)) return Reflect.apply(fn, emitter, args);
  // Node's `emit` runs on a stand-in, so that errors and rejections are dealt with as ever.
  const forward =
    (callee: unknown) =>
    (...given: unknown[]): unknown =>
      call(callee, emitter, given, 0, site);
  const events = Object.create(null) as Events;
  types.forEach((type, at) => lists[at].length > 0 && (events[type as string] = lists[at].map(forward)));
  const standIn: unknown = Object.create(emitter, {
    _events: { value: events },
    emit: { value: forward(emitter.emit) },
  });
  return Reflect.apply(fn, standIn, args);
}

const ADDERS = /^(on|addListener|prependListener)$/;

export function emitterMethod(entry: Entry, method: string, native: Callable): Behaviour {
  const opaque = library(native);
  const once = method === "once" || method === "prependOnceListener";
  if (once) defineBehaviour(fireOnce, { call: (fn, self, args) => Reflect.apply(fn, self, args) });
  return {
    step: true,
    call(fn, self, args, via, site) {
      if (!isObject(self)) return Reflect.apply(fn, self, args);
      const emitter = self as Emitter;
      if (method === "emit" && !isObject(args[0])) return emit(fn, emitter, args, site);
      if (once && typeof args[1] === "function") return addOnce(method, emitter, args, site);
      if (method === "EventEmitter" || method === "setMaxListeners") {
        logTable(emitter);
        write(emitter, "_maxListeners");
      } else if (self === process && ADDERS.test(method)) {
        // Its own listeners only start and stop following signals, so removing a listener undoes all that adding it did.
        const result: unknown = Reflect.apply(fn, self, args);
        hold({ undo: () => void process!.removeListener(args[0] as string, args[1] as Callable) });
        return result;
      } else if (entry.changes) {
        if (method === "emit" || !logChange(method, emitter, args, site)) return opaque.call(fn, self, args, via, site);
      } else {
        readAll(read(emitter, "_maxListeners")._events);
        listenersOf(read(emitter, "_eventsCount"), isObject(args[0]) ? "" : args[0]);
      }
      const result: unknown = Reflect.apply(fn, self, args);
      return entry.returns === "copy" ? born(result as object) : result;
    },
    construct: (fn, args) => born(Reflect.construct(fn, args)),
  };
}
