// Takes a task through its steps. A task that can go on is always in the scheduler, or waiting for the lock.
import type { Site } from "../base/values.js";
import { compact } from "../memory/compaction.js";
import { TOUCH, truncate } from "../memory/log.js";
import { BLOCK, CONFLICT, r, RETURN, STEP, THROW, WAIT } from "../memory/registers.js";
import { ENTRY, OUTSIDE } from "../memory/transaction.js";
import { Waiting } from "../memory/waiter.js";
import { releaseWoken } from "../memory/waiters.js";
import { firstFork } from "../tasks/effects.js";
import { parkTask } from "../tasks/exit.js";
import { resume, type Frame } from "../tasks/frames.js";
import { proceed, throwCancellation } from "../tasks/lifecycle.js";
import { schedule, scheduler } from "../tasks/loop.js";
import { monitor } from "../tasks/monitor.js";
import { CANCEL_PENDING, IN_ATOMIC, SYNCHRONOUS, THROWS, UNPROTECTED, type Task } from "../tasks/task.js";
import { Attempt } from "./attempt.js";
import { limitDepth } from "./depth.js";
import { Locations } from "./locations.js";
import { grantTurn, preemptsAttempt, turn } from "./turns.js";
import { abortAttempt, aborts, attemptOf, finishWriteBack, quietly, release, undoAttempt, world } from "./world.js";

/** After this many aborts in a row no other fragment may begin beside a task's, and after four times as many, nothing. */
const PATIENCE = 4;

/** Whether to switch before a step that the runtime takes on an attempt's behalf. */
function switches(attempt: Attempt): boolean {
  if (r.pinned !== 0 || !preemptsAttempt(attempt, true)) return false;
  leave(attempt);
  schedule(attempt.task!);
  return true;
}

/** An attempt that has committed, and that nothing refers to. */
let spare: Attempt | null = null;

/** Whether the task can take a step now. */
export function isEnabled(task: Task): boolean {
  return (
    world.lock === null || (task.flags & UNPROTECTED) !== 0 || task.frame === null || attemptOf(task) !== undefined
  );
}

export function begin(task: Task | null): Attempt {
  const attempt = spare?.reuse(task) ?? new Attempt(task);
  spare = null;
  attempt.met = world.running.length + world.writing.length !== 0;
  world.running.push(attempt);
  world.current = attempt;
  monitor?.begin?.(task);
  if (task === null) return attempt;
  const losses = aborts.size === 0 ? 0 : (aborts.get(task) ?? 0);
  if (losses >= PATIENCE || task.flags & SYNCHRONOUS) clearTheWay(attempt);
  if (losses >= PATIENCE || world.mode.interleaves !== "everything") world.lock = attempt;
  attempt.alone = losses >= PATIENCE * 4;
  return attempt;
}

export function clearTheWay(attempt: Attempt): void {
  world.running.filter((other) => other !== attempt).forEach(abortAttempt);
}

function enter(attempt: Attempt): void {
  if (world.current !== attempt) world.mode.switchIn?.(attempt);
  world.current = attempt;
}

function leave(attempt: Attempt): void {
  if (world.current === attempt) world.mode.switchOut?.(attempt);
  world.current = null;
  attempt.met = true;
}

export function run(task: Task): void {
  r.task = task;
  grantTurn();
  const synchronous = task.flags & SYNCHRONOUS ? 1 : 0;
  r.pinned += synchronous;
  while (advance(task));
  r.pinned -= synchronous;
  turn.granted = false;
}

/** True if the task should run on at once. */
function advance(task: Task): boolean {
  let attempt = attemptOf(task);
  if (attempt === undefined) {
    // Someone else has finished its last write-back.
    if (committed.size !== 0 && committed.has(task)) return goOn(task);
    if (task.frame === null) return false;
    if ((task.flags & (CANCEL_PENDING | UNPROTECTED | IN_ATOMIC)) === CANCEL_PENDING) throwCancellation(task);
    if (task.flags & UNPROTECTED) return runUnprotected(task);
    // An `atomic` block is a step of its own, apart from the unprotected step before it.
    if (!turn.granted && r.pinned === 0 && scheduler.preempts(false)) return (schedule(task), false);
    if (world.lock !== null && (task.flags & SYNCHRONOUS) === 0) return (world.lockWaiters.push(task), false);
    turn.granted = true;
    attempt = begin(task);
  }
  if (attempt.phase === "running") return runFragment(task, attempt);
  if (switches(attempt)) return false;
  if (attempt.phase === "writing") return writeBack(task, attempt);
  enter(attempt);
  if (attempt.phase === "undoing") return undoStep(attempt, 0) || finishBlock(task, attempt);
  return attempt.reason === BLOCK ? block(task, attempt) : commit(task, attempt);
}

function runCode(task: Task, frame: Frame | null): unknown {
  // A task that was switched out is right before its step, which uses the grant up.
  if (frame !== null) turn.granted = false;
  const result = frame ? resume(frame, undefined, false) : resume(task.frame!, task.input, (task.flags & THROWS) !== 0);
  const limited = limitDepth(task, result);
  monitor?.pause?.();
  r.tx = OUTSIDE;
  return limited;
}

/** The unprotected tasks that were switched out right before a step, and its site. */
export const midStep = new Map<Task, Site>();

function runUnprotected(task: Task): boolean {
  r.site = midStep.get(task) ?? r.site;
  const result = runCode(task, midStep.delete(task) ? task.frame : null);
  const { reason, site } = r;
  releaseWoken();
  if (reason !== STEP && reason !== WAIT) {
    if (reason === RETURN || reason === THROW) world.watchers.delete(task);
    return proceed(task, reason, result);
  }
  task.frame = result as Frame;
  task.input = undefined;
  task.flags &= ~THROWS;
  const watcher = world.watchers.get(task);
  if (reason === STEP) midStep.set(task, site);
  else world.watchers.delete(task);
  if (reason === STEP || watcher === undefined || watcher.stale) schedule(task);
  else wait(task, watcher.reads, site, null);
  return false;
}

function wait(task: Task, reads: Locations, site: string, forkSite: string | null): void {
  monitor?.block?.(task, site);
  if (task.flags & CANCEL_PENDING) {
    throwCancellation(task);
    return schedule(task);
  }
  const waiting = (task.waiting ??= new Waiting());
  waiting.reads = reads.pairs();
  waiting.length = waiting.reads.length;
  waiting.site = site;
  waiting.forkSite = forkSite;
  parkTask(task);
}

function runFragment(task: Task, attempt: Attempt): boolean {
  enter(attempt);
  // Meanwhile another fragment may have seen newer shared values, and written local ones from them.
  if (attempt.rare?.participant?.resume() === false) return restart(task, attempt);
  r.tx = attempt;
  const isLone = monitor === null && world.running.length === 1 && world.writing.length + world.watchers.size === 0;
  if (attempt.frame !== null) r.site = attempt.site;
  turn.lone = isLone ? attempt : null;
  const result = runCode(task, attempt.frame);
  turn.lone = null;
  if (r.reason === CONFLICT || attempt.phase === "over") return restart(task, attempt);
  if (r.reason === STEP) {
    attempt.frame = result as Frame;
    attempt.site = r.site;
    leave(attempt);
    schedule(task);
    return false;
  }
  attempt.phase = "ending";
  attempt.frame = null;
  attempt.reason = r.reason;
  attempt.result = result;
  attempt.site = r.reason === BLOCK ? r.site : "";
  return true;
}

function restart(task: Task, attempt: Attempt): boolean {
  abortAttempt(attempt);
  if (task.flags & SYNCHRONOUS) return true;
  schedule(task);
  return false;
}

/** Commits an attempt if it is valid. */
export function tryCommit(attempt: Attempt): boolean {
  monitor?.tryCommit?.(attempt.task);
  if (world.mode.validate?.(attempt) === false || attempt.rare?.participant?.commit() === false) return false;
  world.mode.commit?.(attempt);
  monitor?.commit?.(attempt.task);
  release(attempt);
  return true;
}

function commit(task: Task, attempt: Attempt): boolean {
  if (!tryCommit(attempt)) return restart(task, attempt);
  if (aborts.size !== 0) aborts.delete(task);
  const { reason, result } = attempt;
  if (world.watchers.size !== 0 && (reason === RETURN || reason === THROW || (task.flags & IN_ATOMIC) === 0)) {
    world.watchers.delete(task);
  }
  if (attempt.phase === "writing") return startWriteBack(task, attempt);
  if (!attempt.met && attempt.rare === null && monitor === null) spare = attempt.clear();
  return proceed(task, reason, result);
}

/** The committed attempts whose tasks have not gone on yet, since they are writing back. */
export const committed = new Map<Task, Attempt>();

function startWriteBack(task: Task, attempt: Attempt): boolean {
  // Other fragments can see that a task has ended as soon as they can see its writes.
  if (attempt.reason === RETURN || attempt.reason === THROW) proceed(task, attempt.reason, attempt.result);
  else committed.set(task, attempt);
  return true;
}

function writeBack(task: Task, attempt: Attempt): boolean {
  if (world.mode.writeBack!(attempt)) releaseWoken();
  else finishWriteBack(attempt);
  return attempt.phase === "writing" || goOn(task);
}

function goOn(task: Task): boolean {
  const attempt = committed.get(task);
  return committed.delete(task) && proceed(task, attempt!.reason, attempt!.result);
}

function block(task: Task, attempt: Attempt): boolean {
  const { undoes, validate } = world.mode;
  if (validate?.(attempt) === false) return restart(task, attempt);
  if (undoes === "at once") return finishBlock(task, attempt);
  if (undoes === "never") {
    turn.stuck = attempt;
    attempt.rare?.participant?.abort();
    world.current = null;
    world.running.splice(world.running.indexOf(attempt), 1);
    task.flags &= ~CANCEL_PENDING;
    wait(task, new Locations(), attempt.site, firstFork(attempt));
    return false;
  }
  attempt.mark = null;
  compact(attempt);
  attempt.phase = "undoing";
  return undoStep(attempt, 0) || finishBlock(task, attempt);
}

/** Undoes one location. True if there are more, down to `floor`. */
export function undoStep(attempt: Attempt, floor: number): boolean {
  const { log } = attempt;
  while (attempt.length > floor) {
    const at = attempt.length - ENTRY;
    quietly(() => truncate(attempt, at));
    monitor?.restore?.(attempt.task, log[at + 1] as object, log[at + 2]);
    if (log[at] !== TOUCH) break;
  }
  return attempt.length > floor;
}

function finishBlock(task: Task, attempt: Attempt): boolean {
  const forkSite = firstFork(attempt);
  undoAttempt(attempt, null);
  aborts.delete(task);
  if (attempt.stale) schedule(task);
  else wait(task, attempt.reads, attempt.site, forkSite);
  return false;
}
