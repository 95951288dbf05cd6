// Dynamic separation: a region's state says who may touch its objects, and changes for all of them at once.
// A fragment reads the state at each access, so a change of state conflicts with it and wakes it like any write.
import { errorFrom } from "../base/errors.js";
import { isObject, type Site } from "../base/values.js";
import { defineBehaviour } from "../builtins/calls.js";
import { born } from "../memory/births.js";
import { change, newEpoch } from "../memory/log.js";
import { r } from "../memory/registers.js";
import { supervisor } from "../memory/supervisor.js";
import { ALL, OUTSIDE, type Slot } from "../memory/transaction.js";
import { guardWrites } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import { block } from "../tasks/control.js";
import { scheduler } from "../tasks/loop.js";
import { machine, settings } from "../tasks/machine.js";

export const REGION_ERRORS = {
  "region-change-in-fragment": [
    "The state of the region made at @ cannot change inside a fragment.",
    "Call %() in an `unprotected` block.",
  ],
  "region-discipline": [
    "Unprotected code% % an object of the region made at @, which is %.",
    "Do that in an `atomic` block of a protected region, or change the region's state first.",
  ],
  "region-taken": [
    "The object is already in the region made at @.",
    "An object stays in one region: add a copy of it to the other.",
  ],
  "region-without-task": [
    "The region made at @ cannot be made local to a callback, which is no task.",
    "Call taskLocal() in an `unprotected` block of the task that will use the region.",
  ],
} satisfies Record<string, [cause: string, help: string]>;

export function regionError(code: keyof typeof REGION_ERRORS, site: Site, ...details: string[]): Error {
  return errorFrom(code, REGION_ERRORS[code], [site], details);
}

/** An object is the task that the region is local to. */
export type State = "protected" | "unprotected" | "read-only" | object;

/** Where a region keeps its state once other threads can know of it. */
export interface SharedState {
  get(): State;
  set(state: State): void;
}

/** Set by `ame-lang/threads`. Gives the object that holds a value's contents, or null if it has added the value itself. */
export const sharing = { add: null as ((region: Region, value: object) => object | null) | null };

const members = new WeakMap<object, Region>();

const MEMBERSHIP: Slot = {
  swap(object: object, _: unknown, region: Region | undefined) {
    const current = members.get(object);
    if (region === undefined) members.delete(object);
    else members.set(object, region);
    return current;
  },
  whole: true,
  structural: false,
};

function checksUnprotected(): boolean {
  return settings.checked || scheduler.manual;
}

function checkMember(target: object, writing: boolean): void {
  // The fragment that added it may still be writing back.
  if (r.stepped) machine.prepare(target, MEMBERSHIP);
  const region = members.get(target);
  if (region !== undefined) checkAccess(region, writing);
}

/** A fragment blocks until the state allows the access. Unprotected code that is checked gets an error. */
export function checkAccess(region: Region, writing: boolean): void {
  const inFragment = r.tx !== OUTSIDE;
  if (!inFragment && !checksUnprotected()) return;
  if (r.tracking) machine.read(region, "state");
  const state = region.shared === null ? region.state : region.shared.get();
  if (state === (inFragment ? "protected" : "unprotected") || state === r.task) return;
  if (state === "read-only" && !writing) return;
  if (inFragment) return void block(0, r.stepped ? r.site : `a use of the region made at ${region.site}`);
  const name = typeof state === "string" ? state : "local to another task";
  throw regionError(
    "region-discipline",
    region.site,
    r.stepped ? ` at ${r.site}` : "",
    writing ? "wrote" : "read",
    name,
  );
}

/** The regions whose objects a fragment may have to wait for, and whether there may be such a region at any time. */
const watched = { count: 0, always: false };

function startGuard(): void {
  supervisor.guard = checkMember;
  supervisor.startGuard = null;
  guardWrites(true);
  r.tracking = true;
  r.watch = r.alwaysWatch = -1;
  // Writes to an object that is known to be new would skip the barrier, and with it the guard.
  newEpoch();
}

/** Lean code pays for the guard only in fragments that begin while a region is not protected. */
function updateGuard(change: number): void {
  watched.count += change;
  if (watched.always) return;
  if (watched.count > 0) return void (supervisor.startGuard = startGuard);
  supervisor.guard = supervisor.startGuard = null;
  guardWrites(false);
}

function guardAlways(): void {
  watched.always = true;
  startGuard();
}

export class Region {
  /** @internal */
  state: State = "protected";
  /** @internal */
  shared: SharedState | null = null;
  /** @internal Whether an object of this thread has ever been added. */
  used = false;

  /** @internal */
  constructor(readonly site: Site) {
    r.blocksAnywhere = true;
    if (!methodsDefined) defineMethods();
    if (r.stepped || settings.checked) guardAlways();
  }

  /** Gives the same object, now in the region. Objects that it refers to are not added. */
  add<T extends object>(object: T): T {
    if (!isObject(object)) throw new TypeError(`Only an object can be added to a region, not ${String(object)}.`);
    if (r.tx !== OUTSIDE) checkAccess(this, true);
    const contents = sharing.add === null ? object : sharing.add(this, object);
    if (contents === null) return object;
    const earlier = members.get(contents);
    if (earlier === this) return object;
    if (earlier !== undefined) throw regionError("region-taken", earlier.site);
    if (r.tx === OUTSIDE) machine.evict?.((target) => target === contents);
    else machine.prepare(contents, ALL);
    change(MEMBERSHIP, contents, ALL, undefined);
    members.set(contents, this);
    if (this.shared !== null) guardAlways();
    else if (!this.used && this.state !== "protected") updateGuard(1);
    this.used = true;
    return object;
  }

  /** For fragments only. */
  protect(): void {
    enter(this, "protected", "protect");
  }

  /** For unprotected code only. */
  unprotect(): void {
    enter(this, "unprotected", "unprotect");
  }

  /** For all code to read. */
  readOnly(): void {
    enter(this, "read-only", "readOnly");
  }

  /** For the current task only, in fragments or not. */
  taskLocal(): void {
    enter(this, r.task, "taskLocal");
  }
}

function enter(region: Region, state: State | null, method: string): void {
  if (r.tx !== OUTSIDE) throw regionError("region-change-in-fragment", region.site, method);
  if (state === null) throw regionError("region-without-task", region.site);
  machine.evict?.((target) => target === region || members.get(target) === region);
  if (region.shared !== null) region.shared.set(state);
  else if (region.used) updateGuard(Number(state !== "protected") - Number(region.state !== "protected"));
  region.state = state;
  machine.announce(region, "state");
}

/** From now on, other threads may change the region's state. */
export function share(region: Region, shared: SharedState): void {
  region.shared = shared;
  if (region.used) guardAlways();
}

const ONE_STEP: Behaviour = {
  call: (fn, self, args) => Reflect.apply(fn, self, args),
  direct: "untracked",
  step: true,
};
let methodsDefined = false;

/** Not at the top level, so that a bundle without regions can leave this module out. */
function defineMethods(): void {
  methodsDefined = true;
  const { add, protect, unprotect, readOnly, taskLocal } = Region.prototype;
  for (const method of [add, protect, unprotect, readOnly, taskLocal]) defineBehaviour(method, ONE_STEP);
}

function defineRegion(): () => Region {
  const region = (): Region => new Region("region()");
  defineBehaviour(region, { call: (_, __, ___, ____, site) => born(new Region(site)) });
  return region;
}

/** A new region, which starts protected. */
export const region = /* @__PURE__ */ defineRegion();
