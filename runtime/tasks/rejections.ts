// Finds out whether anything handles the failure of an async function's call. JavaScript gives a function no way to
// reach its own promise, so Node's promise hooks are asked, and elsewhere the event for an unhandled rejection.
import { host } from "../base/host.js";
import type { Task } from "./task.js";

/** A call's promise, then those that were derived from it. */
type Trail = Promise<unknown>[];

const { then } = Promise.prototype;
const resolved = Promise.resolve();
/** More than any chain of `await` and `return` between two async functions takes. */
const MICROTASKS = 24;
/** Milliseconds for which the host may still report the rejection of a cancelled call. */
const PATIENCE = 1000;

const trails = new WeakMap<object, Trail>();
const tracing = { users: 0, stop: null as (() => void) | null, latest: null as Promise<unknown> | null };

export function afterMicrotasks(action: () => void, count = MICROTASKS): void {
  void then.call(resolved, () => (count > 1 ? afterMicrotasks(action, count - 1) : action()));
}

function made(promise: Promise<unknown>, parent: Promise<unknown> | undefined): void {
  tracing.latest = promise;
  const trail = parent && trails.get(parent);
  if (trail?.push(promise)) trails.set(promise, trail);
}

/** Promises are traced from now until the result is called. */
export function tracePromises(): () => void {
  try {
    tracing.stop ??= globalThis.process.getBuiltinModule("node:v8").promiseHooks.onInit(made) as () => void;
  } catch {
    // This host has no such hooks.
  }
  tracing.users++;
  return () => {
    if (--tracing.users !== 0) return;
    tracing.stop?.();
    tracing.stop = tracing.latest = null;
  };
}

/** An async function has just been entered, so the latest promise is its own. */
export function noteCall(task: Task): void {
  if (tracing.latest === null) return;
  const trail = [tracing.latest];
  trails.set(task, trail).set(tracing.latest, trail);
}

const expected = new Set<{ error: unknown; unhandled: boolean }>();

function claim(reason: unknown): boolean {
  const matches = [...expected].filter(({ error }) => error === reason);
  for (const rejection of matches) rejection.unhandled = true;
  return matches.length !== 0;
}

function onEvent(event: Event & { reason?: unknown }): void {
  if (claim(event.reason)) event.preventDefault();
}

/** A listener keeps the host from reporting any rejection, so it has to pass on the others. */
function onRejection(reason: unknown): void {
  if (!claim(reason) && process.listenerCount("unhandledRejection") === 1) throw reason;
}

function setListening(on: boolean): void {
  // Bun has neither the hooks nor the event.
  if (globalThis.process?.versions?.bun) process[on ? "on" : "off"]("unhandledRejection", onRejection);
  else if (on) (globalThis as Partial<EventTarget>).addEventListener?.("unhandledrejection", onEvent);
}

function listen(error: unknown, ms: number, decide?: (unhandled: boolean) => void): void {
  const rejection = { error, unhandled: false };
  if (expected.add(rejection).size === 1) setListening(true);
  const end = (): void => {
    expected.delete(rejection);
    if (expected.size === 0) setListening(false);
    decide?.(rejection.unhandled);
  };
  host.setTimer(end, ms, rejection).keepAlive(decide !== undefined);
}

/** The call has failed, and that is no unhandled rejection. */
export function silence(task: Task): void {
  const trail = trails.get(task);
  if (trail === undefined) return listen(task.input, PATIENCE);
  for (const promise of trail.slice()) void then.call(promise, null, () => {});
}

/** The call has failed. Tells a little later whether nothing handles that, which the host then does not report. */
export function checkHandled(task: Task, decide: (unhandled: boolean) => void): void {
  const trail = trails.get(task);
  if (trail === undefined) return listen(task.input, 1, decide);
  afterMicrotasks(() => {
    const unhandled = trail.length === 1;
    if (unhandled) silence(task);
    decide(unhandled);
  });
}
