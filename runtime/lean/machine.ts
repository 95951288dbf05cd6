// The strong mode, for code that can be suspended only where fragments end.
import { filled, type Site } from "../base/values.js";
import { LISTED } from "../memory/births.js";
import { FIRST_COMPACTION, makeRoom } from "../memory/compaction.js";
import { append, newEpoch } from "../memory/log.js";
import { maskOf } from "../memory/masks.js";
import { BLOCK, r, WAIT } from "../memory/registers.js";
import { supervisor } from "../memory/supervisor.js";
import { ENTRY, KEYS, OUTSIDE, SHORT_LOG, Transaction, type Slot } from "../memory/transaction.js";
import { Waiting } from "../memory/waiter.js";
import { releaseWoken, waiters, wake } from "../memory/waiters.js";
import { firstFork, releaseEffects, rollBack, undoTo } from "../tasks/effects.js";
import { parkTask } from "../tasks/exit.js";
import { descend, invoke, resume } from "../tasks/frames.js";
import { proceed, throwCancellation } from "../tasks/lifecycle.js";
import { schedule } from "../tasks/loop.js";
import { useMachine } from "../tasks/machine.js";
import { dequeue, enqueue } from "../tasks/queue.js";
import { CANCEL_PENDING, DONE, DROPPED, IN_ATOMIC, THROWS, UNPROTECTED, type Task } from "../tasks/task.js";

/** A task that has blocked is likely to again, so its reads are tracked for this many fragments. */
const CREDIT = 8;
/** Tracking on that guess is given up after this many reads. */
const GUESS_LIMIT = 512;

/** From this length of the log on, new objects are stamped, and writes to them are left out of it. */
const STAMP_FROM = SHORT_LOG;

const UNUSUAL = CANCEL_PENDING | UNPROTECTED | IN_ATOMIC | THROWS;

/** One fragment runs at a time, so they all use one log. */
const shared = new Transaction();
const EMPTY_LOG = filled((shared.room = SHORT_LOG), undefined);
shared.log = EMPTY_LOG.slice();
const NO_BIRTHS = filled(LISTED, {});
shared.born = NO_BIRTHS.slice();

const tracked = {
  /** Where reads go. Null unless it holds every read that a wait could depend on. */
  into: null as Waiting | null,
  /** The length at which the list is given up or thinned out. */
  limit: 0,
  fromCondition: false,
};

function begin(tx: Transaction): void {
  tx.length = tx.births = r.since = 0;
  tx.limit = STAMP_FROM;
  tx.compactAt = FIRST_COMPACTION;
  tx.sure = false;
  r.watch = -1;
  tx.mark = tx.rare = null;
  r.tx = tx;
  supervisor.startGuard?.();
}

/**
 * Compiled code calls this where no block can follow before the next commit. A write is then logged only if it may wake
 * somebody.
 */
export function stopLogging(): void {
  const { tx } = r;
  if (tx !== shared || tx.mark !== null || r.blocksAnywhere || r.pinned !== 0) return;
  // The end of a task that races may yet be refused.
  if (r.task!.extras?.owner) return;
  tx.sure = true;
  r.watch = waiters.mask | r.alwaysWatch;
  if (r.tracking) track(null, 0);
}

function publish({ log, length }: Transaction): void {
  for (let at = 0; at < length; at += ENTRY) {
    wake(log[at + 1] as object, log[at + 2]);
    if ((log[at] as Slot).structural) wake(log[at + 1] as object, KEYS);
  }
  releaseWoken();
}

function leaveFragment(): void {
  r.tx = OUTSIDE;
  r.watch = waiters.mask | r.alwaysWatch;
  r.since = 0;
}

function commit(tx: Transaction): void {
  leaveFragment();
  if (tx.length !== 0 && waiters.mask !== 0) publish(tx);
  if (tx.effects !== null) releaseEffects(tx);
}

function track(waiting: Waiting | null, limit: number): void {
  tracked.into = waiting;
  tracked.limit = limit;
  if (waiting !== null) waiting.length = 0;
  r.tracking = waiting !== null || supervisor.guard !== null;
}

function startTracking({ waiting }: Task, always: boolean): void {
  if (waiting === null || waiting.credit <= 0) return track(null, 0);
  // A task that has just been woken is likely to get through, unless it did not the last time.
  const skip = waiting.credit-- === CREDIT && !waiting.wokenInVain && !always;
  track(skip ? null : waiting, GUESS_LIMIT);
}

function run(task: Task): void {
  r.task = task;
  startTracking(task, true);
  // In unprotected code, only the reads since a failed condition are sure to include those of the next.
  tracked.fromCondition = task.waiting?.credit === CREDIT - 1;
  runOn(task);
}

function runOn(task: Task): void {
  do {
    if ((task.flags & (CANCEL_PENDING | UNPROTECTED | IN_ATOMIC)) === CANCEL_PENDING) throwCancellation(task);
    if ((task.flags & UNPROTECTED) === 0) begin(shared);
  } while (conclude(task, resume(task.frame!, task.input, (task.flags & THROWS) !== 0)));
  track(null, 0);
}

/** Commits or rolls back what a task has just run. True if it should run on at once. */
function conclude(task: Task, result: unknown): boolean {
  const { reason, tx } = r;
  newEpoch();
  if (reason >= WAIT || tx.rare?.participant?.commit() === false) {
    if (reason === WAIT) proceedToWait(task, result);
    return retry(task, reason);
  }
  if (tx !== OUTSIDE) commit(tx);
  return proceed(task, reason, result);
}

/**
 * Runs ready tasks, and gives false if they run out. This is `run` in a loop, with the commonest cases written out:
 * a fragment that ends at a `yield` of the function in which it began, one that blocks before it has written, and one
 * that ends its task with nothing to tell.
 */
function runSome(count: number): boolean {
  const tx = shared;
  for (; count > 0; count--) {
    const task = dequeue();
    if (task === null) break;
    if ((task.flags & UNUSUAL) !== 0 || supervisor.guard !== null || supervisor.startGuard !== null) {
      rest();
      run(task);
      continue;
    }
    if (r.tx !== tx) begin(tx);
    if (task.waiting !== null || r.tracking) startTracking(task, false);
    const frame = task.frame!;
    r.task = task;
    r.value = task.input;
    const value = invoke(frame);
    const plain = tx.effects === null && tx.mark === null;
    if (plain && value === frame) {
      if (tx.length !== 0 && waiters.mask !== 0) publish(tx);
      enqueue(task);
    } else if (
      plain &&
      r.suspending &&
      r.reason === BLOCK &&
      tx.length === 0 &&
      tx.rare === null &&
      tracked.into !== null
    ) {
      parkOnReads(task, r.site, null);
    } else if (plain && task.flags === DROPPED && value === undefined && endsQuietly(task, tx)) {
      if (tx.length !== 0 && waiters.mask !== 0) publish(tx);
      task.flags |= DONE;
    } else {
      tracked.fromCondition = false;
      if (conclude(task, descend(frame, value))) runOn(task);
      continue;
    }
    r.suspending = false;
    tx.length = tx.births = 0;
    tx.sure = false;
    r.watch = -1;
    r.epoch++;
  }
  rest();
  return count === 0;
}

/** Whether a task has returned, and nobody can ask after it. */
function endsQuietly({ frame, extras }: Task, { rare }: Transaction): boolean {
  return !r.suspending && !r.thrown && !r.aborting && frame!.link === null && extras === null && rare === null;
}

function rest(): void {
  leaveFragment();
  track(null, 0);
}

function proceedToWait(task: Task, result: unknown): void {
  task.frame = result as Task["frame"];
  task.input = undefined;
  task.flags &= ~THROWS;
}

/** Deals with a run that could not go on. True if it has to be repeated at once, with its reads tracked. */
function retry(task: Task, reason: number): boolean {
  const site = r.site;
  const forkSite = shared.effects && firstFork(shared);
  leaveFragment();
  if (reason !== WAIT) rollBack(shared);
  if (reason !== BLOCK && reason !== WAIT) {
    schedule(task);
    return false;
  }
  const waiting = (task.waiting ??= new Waiting());
  if (task.flags & CANCEL_PENDING) {
    throwCancellation(task);
    return true;
  }
  if (tracked.into === null || (reason === WAIT && !tracked.fromCondition)) {
    track(waiting, -GUESS_LIMIT);
    return (tracked.fromCondition = true);
  }
  parkOnReads(task, site, forkSite);
  return false;
}

function parkOnReads(task: Task, site: Site, forkSite: Site | null): void {
  const waiting = task.waiting!;
  waiting.wokenInVain = waiting.credit === CREDIT - 1;
  waiting.credit = CREDIT;
  waiting.site = site;
  waiting.forkSite = forkSite;
  supervisor.seeThrough?.(waiting);
  parkTask(task);
}

/** Drops repeated reads. */
function thin(waiting: Waiting): void {
  const { reads, length } = waiting;
  const kept = new Map<unknown, Set<unknown>>();
  waiting.length = 0;
  for (let at = 0; at < length; at += 2) {
    const keys = kept.get(reads[at]) ?? new Set();
    if (keys.has(reads[at + 1])) continue;
    kept.set(reads[at], keys.add(reads[at + 1]));
    reads[waiting.length++] = reads[at];
    reads[waiting.length++] = reads[at + 1];
  }
  reads.length = waiting.length;
}

function read(target: object, key: unknown): void {
  const waiting = tracked.into;
  if (waiting === null) return;
  const { reads, length } = waiting;
  reads[length] = target;
  reads[length + 1] = key;
  waiting.length = length + 2;
  // A negative limit marks an attempt that is sure to need its reads.
  if (length < Math.abs(tracked.limit)) return;
  if (tracked.limit > 0) return track(null, 0);
  thin(waiting);
  tracked.limit = -Math.max(GUESS_LIMIT, waiting.length * 2);
}

function announce(target: object, key: unknown): void {
  if ((waiters.mask & maskOf(key)) === 0) return;
  wake(target, key);
  releaseWoken();
}

/** Drops what finished fragments left in the shared log. A new array is also cheaper to store new objects in. */
function release(): void {
  shared.log = EMPTY_LOG.slice();
  shared.born = NO_BIRTHS.slice();
  shared.length = shared.births = 0;
  shared.mark = shared.rare = null;
}

/** What `r.watch` was under each open transaction, which may be in the held output of a fragment that goes on. */
const beneath: number[] = [];

useMachine({
  run,
  runSome,
  release,
  read,
  announce,
  mayRest: () => true,
  preempts: () => false,
  prepare() {},
  write(slot, target, key, state) {
    const tx = r.tx;
    if (tx === OUTSIDE) {
      announce(target, key);
      if (slot.structural) announce(target, KEYS);
      return;
    }
    if (tx.length < tx.compactAt) supervisor.stampBirths?.(tx);
    else makeRoom(tx, announce);
    tx.limit = tx.compactAt;
    append(tx, slot, target, key, state);
  },
  open() {
    const tx = new Transaction();
    tx.pinned = true;
    beneath.push(r.watch);
    begin(tx);
  },
  close() {
    const tx = r.tx;
    tx.rare?.participant?.commit();
    newEpoch();
    commit(tx);
    r.watch |= beneath.pop()!;
  },
  undo: (mark) => undoTo(r.tx, mark),
  secure: () => r.tx.rare?.participant?.secure(),
});
