// The dialect's control constructs. Each of these either suspends the task, and gives the frames it adds, or returns.
import { ameError, RUNTIME_ERRORS } from "../base/errors.js";
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { LOG_LIMIT } from "../memory/compaction.js";
import { isOpen, popMark, pushMark, spareThrown } from "../memory/log.js";
import { abort, AWAIT, BLOCK, ENTER_ATOMIC, LEAVE_ATOMIC, PROTECT, r, SIGNAL, UNPROTECT } from "../memory/registers.js";
import { WAIT, YIELD, type Via } from "../memory/registers.js";
import { OUTSIDE, type Mark } from "../memory/transaction.js";
import { continuation, resumed, suspend, type Frame } from "./frames.js";
import { hooks } from "./hooks.js";
import { machine } from "./machine.js";
import { finishUndo, needStack } from "./overflow.js";
import { ownSite, SYNCHRONOUS } from "./task.js";

const warned = new Set<Site>();

function waitError(code: keyof typeof RUNTIME_ERRORS, sites: Site[], ...details: string[]): Error {
  return ameError(
    code,
    sites.map((site) => ownSite(site)),
    ...details,
  );
}

/** Throws unless the fragment may end here. */
function checkYield(via: Via, site: Site): void {
  if (r.aborting) throw SIGNAL;
  const { mark } = r.tx;
  if (mark !== null && mark.onYield !== null) {
    if (mark.onYield === "block") block(0, site);
    const error = waitError("yield-under-atomic", [site, mark.site]);
    if (mark.onYield === "error" || via === 0) throw error;
    if (!warned.has(site)) host.warn(`ame: warning: ${error.message}`);
    warned.add(site);
  }
  if (via === 0) throw waitError(r.task === null ? "wait-in-callback" : "yield-under-native-frame", [site]);
}

function checkAsynchronous(site: Site): void {
  const { task } = r;
  if (task !== null && task.flags & SYNCHRONOUS) throw waitError("wait-in-synchronous-module", [site, task.site]);
}

/** `yield` */
export function pause(via: Via, site: Site): null {
  if (via === 0 || r.tx.mark !== null || r.aborting) checkYield(via, site);
  return suspend(YIELD);
}

/** `await awaited` */
export function wait(awaited: unknown, via: Via, site: Site): Frame {
  checkYield(via, site);
  checkAsynchronous(site);
  return continuation(suspend(AWAIT), resumed, awaited, site);
}

/** A `blockUntil` whose condition is false. Only unprotected code comes back here, to evaluate it again. */
export function block(via: Via, site: Site): Frame | null {
  if (r.aborting) throw SIGNAL;
  const tx = r.tx;
  let catcher = tx.mark;
  while (catcher !== null && !catcher.catching) catcher = catcher.parent;
  if (catcher === null) {
    if (tx === OUTSIDE ? via === 0 : tx.pinned) throw waitError("wait-in-callback", [site]);
    checkAsynchronous(site);
    if (tx.sure) throw waitError("block-without-log", [site]);
  }
  if (tx.rare !== null) {
    const since = catcher?.time ?? 0;
    if (tx.rare.irrevocableTime >= since) throw waitError("block-after-irrevocable", [site, tx.rare.irrevocable!]);
    if (tx.rare.droppedTime >= since) throw logLimit(site);
  }
  r.site = site;
  if (tx === OUTSIDE) return continuation(suspend(WAIT), resumed);
  return via === 0 || catcher !== null ? abort(BLOCK) : suspend(BLOCK);
}

function logLimit(site: Site): Error {
  return waitError("log-limit", [site], String(LOG_LIMIT));
}

function entered(): boolean {
  resumed();
  return true;
}

/** Enters an `unprotected` block. Gives false if the code was unprotected already. */
export function unprotect(via: Via, site: Site): Frame | false {
  if (r.tx === OUTSIDE) return false;
  checkYield(via, site);
  return continuation(suspend(UNPROTECT), entered);
}

/** Leaves an `unprotected` block that `unprotect` entered. */
export function protect(): null {
  return suspend(PROTECT);
}

/** Enters an `atomic` block, and gives its mark. */
export function atomic(hasAlternatives: boolean, onYield: string, via: Via, site: Site): unknown {
  hooks.finishUndo = finishUndo;
  if (r.tx !== OUTSIDE) return pushMark(site, hasAlternatives, onYield, false);
  // Suspending makes this point the fragment's origin, so that it can block and run again.
  if (via !== 0) return continuation(suspend(ENTER_ATOMIC), enterOutermost, hasAlternatives, onYield, site);
  machine.open(site);
  return pushMark(site, hasAlternatives, onYield, true);
}

function enterOutermost(_: Via, hasAlternatives: boolean, onYield: string, site: Site): Mark {
  resumed();
  return pushMark(site, hasAlternatives, onYield, true);
}

/** Starts the `catch` around an alternative. Returns only if the alternative blocked. */
export function blocked(error: unknown, mark: Mark, hasAlternatives: boolean): void {
  r.ame$ = 0;
  if (!r.aborting || r.reason !== BLOCK || !isOpen(mark)) throw error;
  r.aborting = false;
  mark.catching = hasAlternatives;
}

/** Undoes an `atomic` block, for another alternative or because an exception leaves it. */
export function undo(mark: Mark, thrown: boolean, via: Via, value?: unknown): unknown {
  if (!isOpen(mark)) return;
  if (value instanceof RangeError) needStack();
  if (thrown) spareThrown(r.tx, mark, value);
  return machine.undo(mark, via);
}

/** Leaves an `atomic` block, whichever way. */
export function leave(mark: Mark, undone: boolean, via: Via): Frame | null {
  const tx = r.tx;
  checkAborting();
  if (isOpen(mark)) popMark(mark);
  const lost = undone && tx.rare !== null && tx.rare.droppedTime > mark.start;
  if (mark.outermost && via !== 0) return continuation(suspend(LEAVE_ATOMIC), lost ? failUndo : resumed, mark);
  if (mark.outermost) machine.close();
  return lost ? failUndo(via, mark) : null;
}

function failUndo(_: Via, mark: Mark): never {
  throw logLimit(mark.site);
}

/** Goes on unwinding, if native code has swallowed the throw. */
export function checkAborting(): void {
  if (r.aborting) throw SIGNAL;
}
