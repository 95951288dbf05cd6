// Calls of uncompiled code, which may depend on more than the explorer can see or control.
import { isObject, type Site } from "../../runtime/base/values.js";
import { r, type Via } from "../../runtime/memory/registers.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";
import type { Behaviour } from "../../runtime/tasks/callees.js";
import { irrevocable } from "../../runtime/tasks/effects.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import { isOpaque } from "./kinds.js";
import type { Run } from "./run.js";
import type { Stage } from "./stage.js";

const { process } = globalThis as Partial<typeof globalThis>;

/** Node's classes that look like plain objects, but keep their state out of sight. */
const SECRETIVE = /^node:(crypto\.(create)?H[am]|util\.MIME)/;
const RESIZERS = new WeakSet<object>(
  ["resize", "transfer", "transferToFixedLength"].flatMap((name) => Reflect.get(ArrayBuffer.prototype, name) ?? []),
);

/** Comes before a call or a construction. */
function noteUse(
  run: Run,
  { beyond, entry }: Behaviour,
  fn: Callable,
  self: unknown,
  args: unknown[],
  site: Site,
): void {
  const { observer, stage } = run;
  if (beyond === undefined) {
    const defers = fn === queueMicrotask || fn === process?.nextTick || self === Promise;
    // The console keeps counters, timers and groups.
    const isKept = self === console ? /^(count|time|group)/.test(fn.name) : SECRETIVE.test(entry?.name ?? "");
    observer.tainted ||= isKept;
    // A view's length is no location of its own.
    if (fn === structuredClone ? args.length > 1 : RESIZERS.has(fn)) observer.touchEverything();
    if (defers || isKept || isOpaque(fn) || (isObject(self) && isOpaque(self))) observer.touchHidden([self, ...args]);
    return;
  }
  observer.tainted = true;
  observer.touchHidden([self, ...args]);
  observer.touchEverything();
  if (beyond !== "library") omitCall(stage, beyond, fn.name, site);
}

export function omitCall(stage: Stage, beyond: "io" | "nondeterministic", name: string, site: Site): void {
  const reason =
    beyond === "io"
      ? "does real I/O, again in every run. Only the results it gave were tried. Replace it with --mock and later()."
      : "can give other results than it did. Pass its result in instead, or replace it with --mock.";
  stage.omit("nondeterminism", `${name || "A function"} ${reason}`, site);
}

export function noteConstruction(run: Run, behaviour: Behaviour, fn: Callable, args: unknown[], site: Site): void {
  // A promise is followed from when its executor starts.
  if (fn === (Promise as unknown)) return;
  noteUse(run, behaviour, fn, fn.prototype, args, site);
  if (args.length === 0 || (fn !== (WeakMap as unknown) && fn !== (WeakSet as unknown))) return;
  // The entries that it starts with cannot be listed later.
  run.observer.touchHidden(args);
  run.observer.tainted = true;
}

/** Gives each part of a copy a name of its own, without which tasks that use different parts would seem to conflict. */
function nameParts({ observer }: Run, copy: unknown): void {
  const parts = new Set([copy]);
  for (const part of parts) {
    if (!isObject(part) || ArrayBuffer.isView(part)) continue;
    observer.born(part);
    for (const inner of Object.values(part)) if (isObject(inner)) parts.add(inner);
  }
}

export function callHost(
  run: Run,
  behaviour: Behaviour,
  fn: Callable,
  self: unknown,
  args: unknown[],
  via: Via,
  site: Site,
): unknown {
  if (fn === process?.exit && !run.stage.live) {
    irrevocable(site);
    run.stop({ kind: "exit", code: Number(args[0] ?? 0) });
  }
  noteUse(run, behaviour, fn, self, args, site);
  if (behaviour.beyond === "io") return doIO(run, fn.name, args, site, (all) => behaviour.call(fn, self, all, 0, site));
  const { timeline } = run.observer;
  // A callback's own steps are worth seeing.
  const shown =
    timeline &&
    behaviour.step &&
    isObject(self) &&
    lastingNumber(self) === undefined &&
    typeof self !== "function" &&
    !args.some((arg) => typeof arg === "function");
  const result = shown
    ? timeline.call(fn.name, self, site, () => behaviour.call(fn, self, args, via, site))
    : behaviour.call(fn, self, args, via, site);
  if ((fn === JSON.parse && args.length === 1) || fn === structuredClone) nameParts(run, result);
  if (
    !r.suspending &&
    isObject(result) &&
    !run.observer.names.has(result) &&
    isOpaque(result) &&
    !run.observer.promises.sourceOf(result)
  ) {
    run.observer.touchHidden([self, ...args]);
  }
  return result;
}

export function doIO(run: Run, name: string, args: unknown[], site: Site, call: (args: unknown[]) => unknown): unknown {
  let calling = true;
  // A callback that came later would land in some other run.
  const guard = (callback: Callable): Callable => {
    run.deaf = true;
    run.stage.omit("unsupported", `Later calls of the callback given to ${name} were left out. Use a promise.`, site);
    return function (...values) {
      return calling ? callback.apply(this, values) : undefined;
    };
  };
  const guarded = args.map((arg) => (typeof arg === "function" && !run.stage.live ? guard(arg as Callable) : arg));
  try {
    const result = call(guarded);
    if (result instanceof Promise) return completeLater(run, result, site);
    // It may be a stream, or a child process.
    run.deaf ||= isObject(result) && !name.endsWith("Sync");
    return result;
  } finally {
    calling = false;
  }
}

/** The real I/O ends before the next transition, and the program hears of it when the explorer chooses. */
function completeLater(run: Run, real: Promise<unknown>, site: Site): Promise<unknown> {
  run.microtasks.waitingFor.push(real.catch(() => {}));
  return new Promise((resolve) => {
    const happen = (): void => (run.observer.touchHidden([]), resolve(real));
    run.enrol(null, { kind: "I/O", delay: null, due: 0, alive: true, state: null, happen, callsBack: true }, site);
  });
}
