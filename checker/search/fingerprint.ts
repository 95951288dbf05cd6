// Recognises a state, however it was reached.
import { Field } from "../../runtime/memory/slots.js";
import { ENTRY } from "../../runtime/memory/transaction.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { overwrites } from "../../runtime/modes/optimistic.js";
import type { Attempt } from "../../runtime/stepped/attempt.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { committed, midStep } from "../../runtime/stepped/run.js";
import { attemptOf, world } from "../../runtime/stepped/world.js";
import { failures, stuckInAwait } from "../../runtime/tasks/exit.js";
import type { Frame } from "../../runtime/tasks/frames.js";
import { OBSERVED, Task } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { HeapDigest } from "./heap.js";
import type { Run } from "./run.js";

interface Fingerprint {
  key: number;
  /** Some of the state cannot be seen, so the key includes `history`. */
  opaque: boolean;
  /** It holds opaque objects that `nameOpaqueObjects` has not seen. */
  unnamed: boolean;
  /** All that it holds. */
  objects: Iterable<unknown>;
}

/** `history` stands for what cannot be seen: it is a hash of the transitions that have touched that. */
export function fingerprint(run: Run, history: number): Fingerprint {
  const digest = digestOf(run);
  if (digest.opaque) digest.number(history);
  return {
    key: digest.result(),
    opaque: digest.opaque,
    unnamed: digest.unnamed.length !== 0,
    objects: digest.seen.keys(),
  };
}

/** Tells apart objects that look alike from outside. It has to follow each transition that touches hidden state. */
export function nameOpaqueObjects(run: Run): void {
  const { names } = run.observer;
  for (const object of digestOf(run).unnamed) names.set(object, ++run.observer.opaqueCount);
}

/** The state of a task that has been suspended in a loop. What its fragment has logged makes no difference to that. */
export function fingerprintInLoop(run: Run): number {
  return digestOf(run, true).result();
}

/** A hash of a task's own variables, without the objects that they refer to. */
export function hashFrames(run: Run, frame: Frame | null): number {
  const digest = new HeapDigest(run.observer);
  digest.frames(frame);
  return digest.result();
}

function digestOf(run: Run, inLoop = false): HeapDigest {
  const { observer } = run;
  const digest = new HeapDigest(observer);
  if (!run.stage.compiled) {
    digest.values([run.output, ...run.actors.map(({ identity }) => identity.id)]);
    return Object.assign(digest, { opaque: true });
  }
  for (const actor of run.actors) addActor(digest, actor, inLoop);
  for (const values of exposed.modules!) digest.exposure(values);
  if (run.exports.default) digest.exposure(() => [run.exports.default()]);
  digest.values(run.lastingWrites.values());
  digest.text(run.output);
  for (const task of failures.keys()) if ((task.flags & OBSERVED) === 0) digest.value(task);
  addEventLoop(digest, run);
  for (const { test } of run.model.invariants) digest.value(test);
  digest.value(world.lock?.task);
  for (const { attempt, at } of overwrites) digest.values([attempt.task, at]);
  digest.drain();
  digest.opaque ||= observer.tainted;
  if (digest.opaque) digest.values([...observer.escaped]);
  digest.drain();
  return digest;
}

function addEventLoop(digest: HeapDigest, { timers, microtasks, stage, clock, actorOf }: Run): void {
  if (stage.inputs.has("clock")) digest.value(clock);
  for (const { identity, occurrence } of timers.pending) {
    if (occurrence!.kind !== "timer" && occurrence!.kind !== "immediate") continue;
    digest.int(identity.id);
    if (stage.isClocked) digest.value(occurrence!.due - clock);
  }
  if (timers.numbered.size !== 0) digest.value(timers.numbered.size);
  if (!microtasks.pending) return;
  digest.values([microtasks.stalled, ...microtasks.resumed.map(({ identity }) => identity.id)]);
  for (const [task, stops] of microtasks.due) {
    if (actorOf.has(task)) digest.values([task, microtasks.stops - stops]);
  }
  digest.opaque ||= microtasks.murky;
}

export function addActor(
  digest: HeapDigest,
  { identity, task, occurrence, ready, idle, draws }: Actor,
  inLoop: boolean,
): void {
  digest.int(identity.id);
  if (task === null) {
    const { kind, delay, state, nextRound, inBatch } = occurrence!;
    return digest.values([kind, delay, state, !!nextRound, !!inBatch]);
  }
  digest.value(task);
  digest.int(draws * 8 + (ready || idle ? 1 : 0) + (midStep.has(task) ? 2 : 0) + (stuckInAwait.has(task) ? 4 : 0));
  if (task.flags & PARKED && !idle) digest.values(task.waiting!.reads);
  const watcher = world.watchers.get(task);
  if (watcher !== undefined) digest.values([watcher.stale, ...watcher.reads.pairs()]);
  const attempt = attemptOf(task) ?? committed.get(task);
  if (attempt !== undefined && inLoop) digest.frames(attempt.frame);
  else if (attempt !== undefined) addAttempt(digest, attempt);
}

function addAttempt(digest: HeapDigest, attempt: Attempt): void {
  const { phase, reason, result, site, stale, doomed, zombieTurns, alone, written, mark, rare } = attempt;
  digest.values([phase, reason, result, site, stale, doomed, zombieTurns, alone, written, mark, rare?.irrevocable]);
  digest.frames(attempt.frame);
  digest.values(attempt.reads.pairs());
  digest.values(attempt.writes.pairs());
  addLog(digest, attempt.log, attempt.length);
  addLog(digest, attempt.copies ?? [], attempt.copies?.length ?? 0);
  for (const other of attempt.dependents ?? []) if (other.phase !== "over") digest.value(other.task);
  for (const effect of attempt.effects ?? []) {
    // An effect that does not give its state is hashed as it is, which is opaque if it holds a closure.
    digest.value(effect === null || effect instanceof Task || !("state" in effect) ? effect : effect.state);
  }
}

function addLog(digest: HeapDigest, log: unknown[], length: number): void {
  digest.int(length);
  for (let at = 0; at < length; at += ENTRY) {
    if (!(log[at] instanceof Field)) digest.identity(log[at] as object);
    for (let part = 1; part < ENTRY; part++) digest.value(log[at + part]);
  }
}
