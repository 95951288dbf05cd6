// Where compiled code meets the host or a library through a property, and not a call: setters, getters and proxies.
// Reads are too many to look at as they happen, so those of a task are looked at once it has stayed blocked for a turn.
import { isCompiled } from "../base/contract.js";
import { host } from "../base/host.js";
import { isObject, type Site } from "../base/values.js";
import { useBoundary, type Boundary } from "../memory/boundary.js";
import { peek } from "../memory/describe.js";
import { inFragment, touch } from "../memory/log.js";
import { isProxy, read } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { ALL } from "../memory/transaction.js";
import { Cell, ModuleVariable } from "../memory/variables.js";
import { PARKED, type Waiting } from "../memory/waiter.js";
import { INTEREST } from "../memory/waiters.js";
import { scheduler } from "../tasks/loop.js";
import { machine } from "../tasks/machine.js";
import { monitor } from "../tasks/monitor.js";
import { ownSite, Task } from "../tasks/task.js";
import { warnOfRollback, warnOnce } from "../tasks/warnings.js";
import { adviceOn } from "./origins.js";
import { isForeignProxy, isNative, process } from "./platform.js";
import { deadlines, isSignal, readDeadlines, watchSignal } from "./signals.js";
import { compareLater, copyEarly, endTurn } from "./stale.js";
import { changeUrl, isUrlSetter, URL_SETTERS, watchUrl } from "./urls.js";
import { watchView } from "./views.js";

export const BOUNDARY_ERRORS = {
  "uncompiled-read": [
    "A task read state through uncompiled code at @ and then blocked at @, so a change to that state will not wake it.",
    "% wait for a variable that a callback sets, or wrap the function in pure() if it reads only its arguments.",
  ],
};

/** The uncompiled function, proxy or file that last ran at each site. */
const culprits = new Map<Site, object | string>();
/** Stands for whatever uncompiled code reads. The key is its site. */
const UNSEEN = new (class Uncompiled {})();

/** Comes before a call of a library, or of I/O. */
export function callsUnseen(fn: object | string, site: Site): void {
  if (inFragment()) culprits.set(ownSite(site), fn);
  // A fragment that blocks is rolled back, which warns already.
  else if (r.tracking && r.task !== null && monitor === null) {
    culprits.set(ownSite(site), fn);
    read(UNSEEN, Symbol.for(ownSite(site)));
  }
}

/** The classes whose getters give what never changes, or what only changes that wake their readers do. */
const FOLLOWED =
  /^(Map|Set|RegExp|Symbol|DataView|\w*ArrayBuffer|TypedArray|Buffer|URL(SearchParams)?|Abort\w+|Text..coder|\w*Event|DOMException|Blob|File)$/;

function isFollowed(holder: object, getter: object): boolean {
  const type = peek(holder, "constructor");
  const name = isObject(type) ? String(peek(type, "name")) : "";
  if (/^(Intl|Temporal)\./.test(String(peek(holder, Symbol.toStringTag)))) return true;
  return FOLLOWED.test(name) && (isNative(getter) || Reflect.get(globalThis, name) === type);
}

/** Getters that are read in passing, and never waited on. Libraries ask a diagnostics channel for the last. */
const INCIDENTAL = ["stack", "__proto__", "hasSubscribers"];

/** The getter behind a read, if it is not compiled and gives a primitive. One that gives an object mostly hands out a part. */
function unseenGetter(target: object, key: string): object | undefined {
  if (target instanceof Cell || target instanceof ModuleVariable || target instanceof Task) return undefined;
  // Stepped code also lists the prototypes that a lookup passes.
  if (target === process || Object.hasOwn(target, "__esModule") || Object.hasOwn(target, "constructor"))
    return undefined;
  let holder: object | undefined;
  for (let at: object | null = target; at !== null; at = Object.getPrototypeOf(at) as object | null) {
    // The arrays that threads share inherit from one.
    if (isProxy(at) || isForeignProxy(at)) return undefined;
    if (!holder && Object.hasOwn(at, key)) holder = at;
  }
  const getter = holder && Reflect.getOwnPropertyDescriptor(holder, key)!.get;
  if (!getter || isCompiled(getter) || INCIDENTAL.includes(key) || isFollowed(holder!, getter)) {
    return undefined;
  }
  try {
    return isObject(getter.call(target)) ? undefined : getter;
  } catch {
    return undefined;
  }
}

const lineOf = (site: Site): string => site.replace(/:\d+$/, "");

/** Only the last reads of a longer list are searched, among which are the condition's. */
const SEARCHED = 2048;

function warnOfUnseen({ reads, length, wokenInVain }: Waiting, blockedAt: Site): void {
  for (let at = Math.max(0, length - SEARCHED); at < length; at += 2) {
    const [target, key] = [reads[at] as object, reads[at + 1]];
    let place = typeof key === "string" ? key : "an element";
    if (target === UNSEEN) {
      place = (key as symbol).description!;
      // The reads then go back to before the condition.
      if (wokenInVain && lineOf(place) !== lineOf(blockedAt)) continue;
    } else if (isForeignProxy(target)) culprits.set((place = `a proxy's trap for ${place}`), target);
    else {
      const getter = typeof key === "string" && unseenGetter(target, key);
      // One of the runtime's own, such as a timer's, tells of its reads.
      if (!getter || reads.some((it, other) => it === INTEREST && reads[other - 1] === target)) continue;
      culprits.set((place = `the getter of ${place}`), getter);
    }
    warnOnce("uncompiled-read", BOUNDARY_ERRORS["uncompiled-read"], [place, blockedAt]);
  }
}

const HOST_KEYS = new Set<unknown>([ALL, "aborted", "reason", "origin", "size", ...URL_SETTERS]);

/** Makes the host objects among the reads wake their readers. Adds those that may have changed meanwhile to `late`. */
function follow(waiting: Waiting, late: Set<object>): void {
  let views: Set<object> | undefined;
  for (let at = 0; at < waiting.length; at += 2) {
    const [target, key] = [waiting.reads[at] as object, waiting.reads[at + 1]];
    // The explorer's runs must not depend on which Buffers happen to share a pool.
    if (ArrayBuffer.isView(target)) {
      if (!scheduler.manual || target.byteLength === target.buffer.byteLength) (views ??= new Set()).add(target);
    } else if (HOST_KEYS.has(key) && !isForeignProxy(target)) {
      if (isSignal(target) ? watchSignal(target) && target.aborted : watchUrl(target)) late.add(target);
    }
  }
  const reads = views && new Set(waiting.reads.slice(0, waiting.length));
  for (const view of views ?? []) if (watchView(view as ArrayBufferView, reads!)) late.add(view);
}

/** How often the reads of the tasks that block at one site are searched for getters and proxies. */
const SEARCHES = 16;
const searches = new Map<Site, number>();
const listed: Task[] = [];
/** A waiter with a later ticket than this is listed. */
let examined = 0;

function mayReadHost({ reads, length }: Waiting): boolean {
  for (let at = 0; at < length; at += 2) if (HOST_KEYS.has(reads[at + 1]) || ArrayBuffer.isView(reads[at])) return true;
  return false;
}

/** A site of the program's own whose searches are used up. */
let searchedOut: Site | null = null;

/** Empties the list. Where thousands block at once this loop is all that most of them cost, so it is kept small. */
function takeListed(): Task[] {
  const tasks = [];
  for (let at = 0; at < listed.length; at++) {
    const { waiting, flags } = listed[at];
    if (waiting === null) continue;
    if (waiting.ticket > examined) examined = waiting.ticket;
    if (flags & PARKED && (waiting.site !== searchedOut || mayReadHost(waiting))) tasks.push(listed[at]);
  }
  listed.length = 0;
  return tasks;
}

function examine(): void {
  const late = new Set<object>();
  const compared: [Task, Site][] = [];
  for (const task of takeListed()) {
    const waiting = task.waiting!;
    follow(waiting, late);
    const site = ownSite(waiting.site, task);
    const count = searches.get(site) ?? 0;
    if (count === SEARCHES) {
      searchedOut = site;
      continue;
    }
    searches.set(site, count + 1);
    warnOfUnseen(waiting, site);
    // In stepped code a write may be in place long before it is committed.
    if (!r.stepped) compared.push([task, site]);
  }
  // What these missed may have been written by compiled code.
  for (const object of late) machine.announce(object, ALL);
  for (const [task, site] of compared) compareLater(task, site);
  endTurn();
}

const BOUNDARY: Boundary = {
  sets(target, setter, site) {
    if (isUrlSetter(target, setter)) return (changeUrl(target), true);
    culprits.set(ownSite(site), setter);
    // Which of its getters the setter affects is not known.
    touch(target, ALL);
    return false;
  },
  restores(target, key) {
    if (!isForeignProxy(target)) return;
    const place = `a proxy's trap for ${typeof key === "string" ? key : "an element"}`;
    culprits.set(place, target);
    warnOfRollback(place);
  },
  parks(task) {
    const waiting = task.waiting!;
    if (deadlines !== null) readDeadlines(waiting);
    if (waiting.site !== searchedOut && !r.stepped) copyEarly(task as Task);
    if (scheduler.manual) follow(waiting, new Set());
    else if (waiting.ticket <= examined && listed.push(task as Task) === 1) host.later(examine);
  },
  adviceFor: (site) => {
    if (culprits.has(site)) return adviceOn(culprits.get(site)!);
    return site.endsWith(":1:1") ? "A module that it required stays loaded, so load that earlier," : undefined;
  },
};

/** For a module that can be handed such an object, since it imports, exports or calls something. */
export function watchBoundary(): void {
  useBoundary(BOUNDARY);
}
