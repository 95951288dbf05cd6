// A timer is I/O. One that is unref'd is only housekeeping, such as a cache's, and is taken back with its fragment.
import { isObject, type Site } from "../base/values.js";
import { inFragment, tick } from "../memory/log.js";
import { r, SIGNAL } from "../memory/registers.js";
import { rare, type Mark, type Rare } from "../memory/transaction.js";
import type { Behaviour } from "../tasks/callees.js";
import { hold, irrevocable } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { machine } from "../tasks/machine.js";
import { behaviourOf, defineBehaviour } from "./calls.js";
import { withCallback } from "./operands.js";

/** A timer that the running fragment started, and how irrevocable the fragment was before that. */
interface Start {
  readonly timer: object;
  readonly mark: Mark | null;
  readonly time: number;
  readonly before: Pick<Rare, "irrevocable" | "irrevocableTime">;
  unreferenced: boolean;
}

const starts = new WeakMap<Rare, Start[]>();
const known = new WeakSet<object>();

const isUnreferenced = (timer: unknown): boolean => isObject(timer) && (timer as NodeJS.Timeout).hasRef?.() === false;

const UNREF: Behaviour = {
  step: true,
  call(fn, timer, args, _, site) {
    const state = r.tx.rare;
    const list = (state && starts.get(state)) ?? [];
    const start = list.findLast((it) => it.timer === timer);
    if (start?.mark === r.tx.mark) start.unreferenced = true;
    else if (!isUnreferenced(timer)) irrevocable(site);
    while (list.at(-1)?.unreferenced && list.at(-1)!.time === state!.irrevocableTime) {
      Object.assign(state!, list.pop()!.before);
    }
    return Reflect.apply(fn, timer, args);
  },
};

function callOrHold(timer: unknown, action: () => unknown, site: Site): unknown {
  if (inFragment() && isUnreferenced(timer)) return void hold({ state: timer, commit: action });
  if (timer !== undefined && timer !== null) irrevocable(site);
  return action();
}

export const CLEAR_TIMER: Behaviour = {
  step: true,
  call: (fn, self, args, _, site) => callOrHold(args[0], () => Reflect.apply(fn, self, args), site),
};

const REFRESH: Behaviour = {
  step: true,
  call: (fn, timer, args, _, site) => callOrHold(timer, () => Reflect.apply(fn, timer, args), site) ?? timer,
};

const HAS_REF: Behaviour = { step: true, call: (fn, timer) => fn.call(timer) };

/** No module exports the classes of timers. */
function knowClass(timer: Partial<NodeJS.Timeout>): void {
  if (!timer.unref || known.has(timer.unref)) return;
  known.add(timer.unref);
  defineBehaviour(timer.unref, UNREF);
  if (timer.hasRef) defineBehaviour(timer.hasRef, HAS_REF);
  if (timer.refresh) defineBehaviour(timer.refresh, REFRESH);
}

/** `setTimeout`, `setInterval` or `setImmediate`. */
export function timerStarter(name: string): Behaviour {
  return {
    step: true,
    call(fn, self, args, _, site) {
      // As in `setTimeout(Object.assign, 10, state, changes)`.
      if (typeof args[0] === "function" && behaviourOf(args[0] as Callable, undefined).entry?.changes) {
        args = withCallback(args, 0, site);
      }
      if (r.aborting) throw SIGNAL;
      // Held output stays held, since the timer cannot print before the commit.
      if (inFragment()) machine.secure();
      const timer: unknown = Reflect.apply(fn, self, args);
      if (isObject(timer)) knowClass(timer);
      if (inFragment()) noteStart(timer as object, name, site);
      return timer;
    },
  };
}

function noteStart(timer: object, name: string, site: Site): void {
  const state = rare(r.tx);
  const before = { irrevocable: state.irrevocable, irrevocableTime: state.irrevocableTime };
  const start = { timer, mark: r.tx.mark, time: tick(), before, unreferenced: false };
  state.irrevocable = site;
  state.irrevocableTime = start.time;
  if (!isObject(timer)) return;
  if (!starts.has(state)) starts.set(state, []);
  starts.get(state)!.push(start);
  const clear = globalThis[name === "setImmediate" ? "clearImmediate" : "clearTimeout"];
  hold({ state: timer, undo: () => start.unreferenced && clear(timer as never) });
}
