// The state of a stepped run, and the operations on attempts that modes build on.
import { forEachWrite } from "../memory/log.js";
import { r } from "../memory/registers.js";
import { ENTRY, OUTSIDE, type Mark } from "../memory/transaction.js";
import { releaseWoken, waiters, wake } from "../memory/waiters.js";
import { releaseEffects, rollBack } from "../tasks/effects.js";
import { schedule, scheduler } from "../tasks/loop.js";
import { monitor } from "../tasks/monitor.js";
import type { Task } from "../tasks/task.js";
import type { Attempt } from "./attempt.js";
import type { Locations } from "./locations.js";
import type { Mode } from "./mode.js";

/** Unprotected code that is evaluating the condition of a `blockUntil`. */
export interface Watcher {
  reads: Locations;
  stale: boolean;
}

export const world = {
  /** `useMode` sets it before any step. */
  mode: undefined as unknown as Mode,
  /** The attempts that have begun, and have neither committed nor been undone. */
  running: [] as Attempt[],
  /** The attempts that have committed, and are being written back. */
  writing: [] as Attempt[],
  /** The attempt whose writes and copies are in place. */
  current: null as Attempt | null,
  /** While it is held, no other fragment may begin. */
  lock: null as Attempt | null,
  lockWaiters: [] as Task[],
  watchers: new Map<Task, Watcher>(),
  /** Writes are the runtime's own, made through a setter or a trap, and are not the program's steps. */
  quiet: false,
};

export function attemptOf(task: Task): Attempt | undefined {
  const { running, writing } = world;
  for (let at = 0; at < running.length; at++) if (running[at].task === task) return running[at];
  for (let at = 0; at < writing.length; at++) if (writing[at].task === task) return writing[at];
  return undefined;
}

export function quietly(action: () => void): void {
  const { tx } = r;
  const { quiet } = world;
  r.tx = OUTSIDE;
  world.quiet = true;
  r.pinned++;
  try {
    action();
  } finally {
    r.tx = tx;
    world.quiet = quiet;
    r.pinned--;
  }
}

/** Tells readers of a committed or unprotected write, including those that have not parked yet. */
export function publish(target: object, key: unknown): void {
  // A program can replace the iteration of arrays, so the usual paths do without it.
  for (let at = 0; at < world.running.length; at++) {
    const reader = world.running[at];
    reader.stale ||= reader !== r.tx && reader.reads.has(target, key);
  }
  if (world.watchers.size !== 0) {
    for (const [task, watcher] of world.watchers) watcher.stale ||= task !== r.task && watcher.reads.has(target, key);
  }
  if (waiters.count !== 0) wake(target, key);
}

function remove(list: Attempt[], attempt: Attempt): void {
  if (list.length === 0) return;
  if (list[list.length - 1] === attempt) list.pop();
  else if (list.includes(attempt)) list.splice(list.indexOf(attempt), 1);
}

function retire(attempt: Attempt): void {
  attempt.phase = "over";
  remove(world.running, attempt);
  remove(world.writing, attempt);
  if (world.current === attempt) world.current = null;
  if (world.lock !== attempt) return;
  world.lock = null;
  if (world.lockWaiters.length !== 0) world.lockWaiters.splice(0).forEach(schedule);
}

/** How often in a row each task has been aborted, in a mode where that can starve it. */
export const aborts = new Map<Task, number>();

/** Undoes an attempt, or a part of it, with whatever the mode takes down along with that. */
export function undoAttempt(attempt: Attempt, mark: Mark | null): void {
  const visible = !world.mode.switchOut && monitor?.restore;
  const lengths = visible ? world.running.map((it) => [it, it.length] as const) : [];
  let others: Attempt[] = [];
  quietly(() => (others = world.mode.undo?.(attempt, mark) ?? []));
  for (const [other, was] of lengths) {
    const from = other === attempt && !others.includes(attempt) ? (mark?.length ?? 0) : other.length;
    for (let at = was - ENTRY; at >= from; at -= ENTRY)
      monitor!.restore!(other.task, other.log[at + 1] as object, other.log[at + 2]);
  }
  for (const other of mark === null && !others.includes(attempt) ? [...others, attempt] : others)
    discard(other, other !== attempt);
}

function discard(attempt: Attempt, byConflict: boolean): void {
  retire(attempt);
  quietly(() => rollBack(attempt));
  monitor?.abort?.(attempt.task);
  if (byConflict) countAbort(attempt);
}

function countAbort({ task }: Attempt): void {
  if (task !== null && world.mode.validate && !scheduler.manual) aborts.set(task, (aborts.get(task) ?? 0) + 1);
}

/** Its task starts again when it next runs. A task that is switched out is always ready, so it needs no scheduling. */
export function abortAttempt(attempt: Attempt): void {
  if (attempt.phase === "over") return;
  countAbort(attempt);
  undoAttempt(attempt, null);
}

/** Ends a write-back, which releases its locks. */
export function finishWriteBack(attempt: Attempt): void {
  retire(attempt);
  releaseWoken();
}

/** What a commit does to the rest of the world, in the step that commits. */
export function release(attempt: Attempt): void {
  if (attempt.phase === "writing") {
    remove(world.running, attempt);
    world.writing.push(attempt);
    world.current = null;
  } else {
    retire(attempt);
    if (waiters.count + world.running.length + world.watchers.size !== 0) forEachWrite(attempt, 0, publish);
    releaseWoken();
  }
  if (attempt.effects !== null) releaseEffects(attempt);
}
