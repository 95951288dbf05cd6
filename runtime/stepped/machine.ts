// The machine for code in which every step is a point where the task can be switched out.
import { errorFrom } from "../base/errors.js";
import { stampBirths, stampedSince } from "../memory/births.js";
import { compact, makeRoom } from "../memory/compaction.js";
import { append, touch } from "../memory/log.js";
import { abort, CONFLICT, r, STEP, type Via } from "../memory/registers.js";
import { supervisor } from "../memory/supervisor.js";
import { ALL, KEYS, OUTSIDE, rare, type Mark } from "../memory/transaction.js";
import { ModuleVariable, variableBehind } from "../memory/variables.js";
import { isInherited } from "../memory/waiter-index.js";
import { releaseWoken } from "../memory/waiters.js";
import { distrustAll } from "../memory/writes.js";
import { undoTo } from "../tasks/effects.js";
import { runSome } from "../tasks/loop.js";
import { continuation, suspend } from "../tasks/frames.js";
import { settings, useMachine, type Machine } from "../tasks/machine.js";
import { monitor } from "../tasks/monitor.js";
import { ownSite } from "../tasks/task.js";
import type { Attempt } from "./attempt.js";
import type { Mode } from "./mode.js";
import { begin, clearTheWay, run, tryCommit, undoStep } from "./run.js";
import { preempts, turn } from "./turns.js";
import { abortAttempt, finishWriteBack, publish, quietly, undoAttempt, world } from "./world.js";

export const STEPPED_ERRORS = {
  "lock-held-for-ever": [
    "The transaction at @ cannot start: the fragment blocked at @ holds the global lock for ever.",
    "The weak mode has no retry. Use weak-rollback.",
  ],
};

/** Read and write sets larger than this are cleared of objects that the fragment created. */
const LARGE_SET = 1 << 16;

function current(): Attempt | null {
  return r.tx === OUTSIDE ? null : (r.tx as Attempt);
}

function prepare(target: object, key: unknown): void {
  const attempt = current();
  if (attempt !== null) world.mode.prepare?.(attempt, target, key);
}

/** Keeps the sets of a fragment that goes through many short-lived objects small. */
function thin(attempt: Attempt): void {
  stampBirths(attempt);
  const state = rare(attempt);
  state.growing = true;
  // An object that it created can have reached another fragment only through a write that the other touched.
  if (attempt.dependents !== null) return;
  for (const set of [attempt.reads, attempt.writes]) set.forget((target) => stampedSince(attempt, null, target));
}

function read(target: object, key: unknown): void {
  if (world.quiet) return;
  const variable = variableBehind(target, key);
  if (variable !== null) return read(variable, "v");
  const attempt = current();
  if (attempt !== null) {
    world.mode.prepare?.(attempt, target, key);
    attempt.reads.add(target, key);
    if (attempt.reads.targets > attempt.thinAt) {
      thin(attempt);
      attempt.thinAt = Math.max(LARGE_SET, attempt.reads.targets * 2);
    }
  }
  if (world.watchers.size !== 0) world.watchers.get(r.task!)?.reads.add(target, key);
  monitor?.read?.(target, key);
  if (typeof key !== "string" || target instanceof ModuleVariable || !isInherited(target, key)) return;
  const prototype = Object.getPrototypeOf(target) as object | null;
  if (prototype !== null) read(prototype, key);
}

function undo(via: Via, mark: Mark): unknown {
  const attempt = current()!;
  monitor?.pause?.();
  if (attempt.length > mark.length && preempts(via)) return continuation(suspend(STEP), undoNow, mark);
  return undoNow(via, mark);
}

function undoNow(via: Via, mark: Mark): unknown {
  const attempt = current()!;
  if (world.mode.undoes === "at once") undoAttempt(attempt, mark);
  else {
    compact(attempt);
    while (undoStep(attempt, mark.length)) if (preempts(via)) return continuation(suspend(STEP), undoNow, mark);
  }
  if (attempt.phase === "over") abort(CONFLICT);
  quietly(() => undoTo(attempt, mark));
  monitor?.undo?.(attempt.task, mark);
  return undefined;
}

/** The attempts that are open beneath the current one, which runs in held output or a module being loaded. */
const opened: (Attempt | null)[] = [];

const steppedMachine: Machine = {
  run,
  runSome,
  release() {},
  preempts,
  prepare,
  read,
  undo: (mark, via) => undo(via, mark),
  mayRest: () =>
    world.mode.interleaves === "everything"
      ? !world.running.some((attempt) => attempt.rare?.promises)
      : world.lock === null || world.lock === turn.stuck,

  write(slot, target, key, state) {
    if (world.quiet) return;
    const buffer = supervisor.bufferOf?.(target);
    if (buffer) touch(buffer, ALL);
    const attempt = current();
    if (attempt !== null && attempt.length >= attempt.compactAt) {
      makeRoom(attempt, publish);
      thin(attempt);
    }
    world.mode.write?.(attempt, slot, target, key, state);
    monitor?.logs?.(slot, target, key, state);
    if ("initial" in slot) monitor?.initialize?.(target);
    else monitor?.write?.(target, key);
    if (slot.structural) monitor?.write?.(target, KEYS);
    if (attempt === null) {
      publish(target, key);
      if (slot.structural) publish(target, KEYS);
      return releaseWoken();
    }
    append(attempt, slot, target, key, state);
    attempt.writes.add(target, key);
    if (slot.structural) attempt.writes.add(target, KEYS);
  },

  announce(target, key) {
    monitor?.announce?.(target, key);
    world.running.slice().forEach((reader) => reader.reads.has(target, key) && world.mode.invalidate?.(reader));
    publish(target, key);
    releaseWoken();
  },

  evict(isOne) {
    const uses = ({ reads, writes }: Attempt): boolean =>
      [reads, writes].some((set) => set.pairs().some((it, at) => at % 2 === 0 && isOne(it as object)));
    for (const attempt of world.writing.filter(uses)) {
      while (world.mode.writeBack!(attempt));
      finishWriteBack(attempt);
    }
    for (const attempt of world.running.filter(uses)) if (attempt !== world.current) abortAttempt(attempt);
  },

  open(site) {
    if (turn.stuck !== null)
      throw errorFrom(
        "lock-held-for-ever",
        STEPPED_ERRORS["lock-held-for-ever"],
        [site, turn.stuck.site].map((it) => ownSite(it)),
        [],
      );
    const beneath = world.current;
    if (beneath === null && world.mode.interleaves !== "everything" && world.lock !== null) abortAttempt(world.lock);
    if (beneath !== null) {
      world.mode.switchOut?.(beneath);
      // It has code on the stack, so it cannot be aborted from here.
      world.running.splice(world.running.indexOf(beneath), 1);
    }
    opened.push(beneath);
    r.pinned++;
    r.tx = begin(null);
  },

  close() {
    const attempt = current()!;
    monitor?.pause?.();
    r.tx = OUTSIDE;
    attempt.doomed = false;
    tryCommit(attempt);
    if (attempt.phase === "writing") {
      while (world.mode.writeBack!(attempt));
      finishWriteBack(attempt);
    }
    r.pinned--;
    const beneath = (world.current = opened.pop()!);
    if (beneath === null) return;
    world.running.push(beneath);
    world.mode.switchIn?.(beneath);
  },

  secure() {
    const attempt = current()!;
    if (attempt.alone) return;
    attempt.rare?.participant?.secure();
    if (world.mode.validate && !attempt.pinned) {
      if (!world.mode.validate(attempt)) abort(CONFLICT);
      clearTheWay(attempt);
      if (attempt.phase === "over") abort(CONFLICT);
    }
    attempt.alone = true;
    prepare(attempt, ALL);
  },
};

export function useMode(mode: Mode): void {
  // A clash of modes is reported when the module's top level starts.
  if (r.stepped || (settings.mode !== null && settings.mode !== mode.name)) return;
  world.mode = mode;
  r.stepped = r.tracking = true;
  r.watch = r.alwaysWatch = -1;
  distrustAll();
  useMachine(steppedMachine);
}
