// What stepped code calls before each access. Most of the time one fragment runs with nobody in its way or watching, and
// then these do little more than list the location.
import { isObject, type Site } from "../base/values.js";
import { append } from "../memory/log.js";
import { converted, isProxy, locationKey, read as readCarefully } from "../memory/reads.js";
import { abort, CONFLICT, r, SIGNAL, STEP, type Via } from "../memory/registers.js";
import { VALUE } from "../memory/slots.js";
import { supervisor } from "../memory/supervisor.js";
import { OUTSIDE } from "../memory/transaction.js";
import type { Import } from "../memory/variables.js";
import { write as writeCarefully } from "../memory/writes.js";
import { suspend } from "../tasks/frames.js";
import { scheduler } from "../tasks/loop.js";
import { monitor } from "../tasks/monitor.js";
import type { Attempt } from "./attempt.js";
import { Locations } from "./locations.js";
import { LOOP_STRIDE, preempts, turn } from "./turns.js";
import { world } from "./world.js";

/** The explorer lets a zombie take this many, as each is a state. */
const EXPLORED_ZOMBIE_TURNS = 4;

const { getOwnPropertyDescriptor } = Reflect;

/** Comes before a read or a write of `target`. */
export function step(target: unknown, via: Via, site: Site): null {
  r.site = site;
  if (--turn.freeSteps > 0) return null;
  turn.freeSteps = 0;
  return isObject(target) && preempts(via) ? suspend(STEP) : null;
}

export function stepImport(binding: Import | undefined, via: Via, site: Site): null {
  return step(binding?.locate(), via, site);
}

/** Starts each turn of a loop, so that a loop without steps can be neither an endless zombie nor a hog. */
export function poll(via: Via): null {
  if (r.aborting) throw SIGNAL;
  return --turn.freeTurns > 0 ? null : checkLoop(via);
}

function checkLoop(via: Via): null {
  const { manual } = scheduler;
  turn.freeTurns = manual ? 0 : LOOP_STRIDE;
  if (monitor?.loop?.(via)) return suspend(STEP);
  const { validate } = world.mode;
  if (validate === undefined) return null;
  const attempt = r.tx === OUTSIDE ? null : (r.tx as Attempt);
  if (attempt !== null && !attempt.pinned && (attempt.doomed || world.running.length > 1)) {
    if (manual && validate(attempt)) return null;
    // Validation takes time in proportion to the sets.
    attempt.zombieTurns += manual ? 1 : LOOP_STRIDE;
    if (attempt.zombieTurns > (manual ? EXPLORED_ZOMBIE_TURNS : 0) + attempt.reads.targets) {
      if (!validate(attempt)) abort(CONFLICT);
      attempt.zombieTurns = 0;
    }
  }
  if (manual) return null;
  turn.freeSteps = 0;
  return preempts(via) ? suspend(STEP) : null;
}

export function read<T>(target: T, key: unknown): T {
  const attempt = turn.lone;
  if (
    r.tx !== attempt ||
    supervisor.guard !== null ||
    supervisor.bufferOf !== null ||
    attempt.reads.targets > attempt.thinAt
  ) {
    return readCarefully(target, key);
  }
  if (isObject(target) && !isProxy(target)) attempt.reads.addRaw(target, key);
  return target;
}

export function readKey(target: unknown, key: unknown): unknown {
  if (!r.tracking || !isObject(target)) return key;
  key = locationKey(converted(key));
  read(target, key);
  return key;
}

export function write(target: unknown, key: unknown, value?: unknown, start: unknown = target): unknown {
  const attempt = turn.lone;
  const isName = typeof key === "string" && key > "9" && key !== "length";
  if (
    r.tx === attempt &&
    isName &&
    start === target &&
    supervisor.guard === null &&
    attempt.length < attempt.compactAt
  ) {
    const found = isObject(target) && !isProxy(target) ? getOwnPropertyDescriptor(target, key) : undefined;
    if (found?.writable) {
      append(attempt, VALUE, target as object, key, found.value);
      attempt.writes.add(target as object, key);
      return key;
    }
  }
  return writeCarefully(target, key, value, start);
}

/** Comes before the condition of a `blockUntil`: unprotected code has no attempt to collect its reads. */
export function condition(): void {
  if (r.tx === OUTSIDE && r.task !== null) world.watchers.set(r.task, { reads: new Locations(), stale: false });
}

export function satisfied(): void {
  if (r.tx === OUTSIDE && r.task !== null) world.watchers.delete(r.task);
}
