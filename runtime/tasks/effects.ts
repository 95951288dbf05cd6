// What a fragment does to the world: effects held until it commits, and those that cannot be held.
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { newEpoch, noteUncompiled, tick, truncate } from "../memory/log.js";
import { r, SIGNAL } from "../memory/registers.js";
import { OUTSIDE, rare, type Effect, type Mark, type Rare, type Transaction } from "../memory/transaction.js";
import { schedule } from "./loop.js";
import { machine } from "./machine.js";
import { ownSite, Task } from "./task.js";
import { warnOfRollback } from "./warnings.js";

/** Holds an effect until the current fragment commits. Unprotected code gets it at once. */
export function hold(effect: Effect): void {
  const tx = r.tx;
  // A fragment that ends the process never commits, and the `exit` listeners run in it.
  if (tx === OUTSIDE || (effect.output && (globalThis.process as { _exiting?: boolean })?._exiting)) effect.commit?.();
  else (tx.effects ??= []).push(effect);
}

/** The same for the start of a task. */
export function holdTask(task: Task): void {
  const tx = r.tx;
  if (tx === OUTSIDE) schedule(task);
  else (tx.effects ??= []).push(task);
}

/** Runs `action` as a plain callback would run: unprotected, and in no task. */
export function outside<T>(action: () => T): T {
  const { tx, task, tracking, aborting, reason } = r;
  r.tx = OUTSIDE;
  r.task = null;
  r.tracking = r.stepped;
  r.aborting = false;
  r.pinned++;
  newEpoch();
  try {
    return action();
  } finally {
    r.tx = tx;
    r.task = task;
    r.tracking = tracking;
    r.aborting = aborting;
    r.reason = reason;
    r.pinned--;
    newEpoch();
  }
}

/** The fragment's fate is settled, so an effect that throws has no caller to go to. */
function perform(effect: Effect, which: "commit" | "undo"): void {
  try {
    if (effect[which]) outside(() => effect[which]!());
  } catch (error) {
    host.fail(error);
  }
}

export function releaseEffects(tx: Transaction): void {
  const effects = tx.effects!;
  tx.effects = null;
  for (let at = 0; at < effects.length; at++) {
    const effect = effects[at];
    if (effect instanceof Task) schedule(effect);
    else if (effect !== null) perform(effect, "commit");
  }
}

function dropEffects(tx: Transaction, from: number): void {
  if (tx.rare !== null) tx.rare.flushed = Math.min(tx.rare.flushed, from);
  for (const effect of tx.effects?.splice(from).reverse() ?? []) {
    if (effect !== null && !(effect instanceof Task)) perform(effect, "undo");
  }
}

/** The site of the first task or timer that only a commit would start. */
export function firstFork(tx: Transaction): Site | null {
  return tx.effects?.find((effect) => effect?.site)?.site ?? null;
}

export function flushOutput(tx: Transaction): void {
  const { effects } = tx;
  for (const state = rare(tx); effects !== null && state.flushed < effects.length; state.flushed++) {
    const effect = effects[state.flushed];
    if (effect === null || effect instanceof Task || !effect.output) continue;
    effects[state.flushed] = null;
    perform(effect, "commit");
  }
}

/** Comes before something that cannot be undone. The fragment can then neither block nor run again. */
export function irrevocable(site: Site): void {
  const tx = r.tx;
  if (tx === OUTSIDE) return;
  if (r.aborting) throw SIGNAL;
  machine.secure();
  flushOutput(tx);
  rare(tx).irrevocable = site;
  rare(tx).irrevocableTime = tick();
}

/** Comes before a call into an uncompiled library. */
export function callingUncompiled(site: Site): void {
  const tx = r.tx;
  if (tx === OUTSIDE) return;
  if (r.aborting) throw SIGNAL;
  flushOutput(tx);
  noteUncompiled(site);
}

function warnOfUncompiled({ uncompiled }: Rare, since: number): void {
  for (const [site, time] of uncompiled ?? []) if (time >= since) warnOfRollback(ownSite(site));
}

/** Undoes a nested transaction and leaves it open. */
export function undoTo(tx: Transaction, mark: Mark): void {
  truncate(tx, mark.length);
  tx.mark = mark;
  if (tx.rare !== null) warnOfUncompiled(tx.rare, mark.time);
  mark.time = tick();
  newEpoch();
  dropEffects(tx, mark.effects);
}

/** Undoes a whole fragment. */
export function rollBack(tx: Transaction): void {
  truncate(tx, 0);
  if (tx.rare !== null) {
    tx.rare.participant?.abort();
    warnOfUncompiled(tx.rare, 0);
  }
  if (tx.effects !== null) dropEffects(tx, 0);
  tx.effects = null;
}
