// Runs ready tasks, and lets the event loop have its turns.
import { host } from "../base/host.js";
import { r } from "../memory/registers.js";
import { callees } from "./callees.js";
import { reportFailures } from "./exit.js";
import { hooks } from "./hooks.js";
import { machine } from "./machine.js";
import { dequeue, enqueue, shrinkQueue, stallQueue } from "./queue.js";
import type { Task } from "./task.js";

/** Makes every choice of who runs next. */
export interface Scheduler {
  add(task: Task): void;
  take(): Task | null;
  /** Those that it has been given and has not given back, if they are not in the queue. */
  ready?(): Task[];
  /** Whether to switch before the current task's next step. `sliced` is whether it may be for time alone. */
  preempts(sliced: boolean): boolean;
  /** Told of a task that is to go on at once, as from an `await`. True if the scheduler sees to that itself. */
  resume?(task: Task): boolean;
  /** It switches tasks only for time, so most steps need not ask it. */
  readonly eager: boolean;
  /** It calls `runTask` itself, and wants no help with progress, since it tries every order. */
  readonly manual: boolean;
}

/** Milliseconds for which tasks run before timers and I/O get a turn. */
const TURN = 2;
/** The same for a chain of awaits. It is long, since JavaScript itself would never cut in. */
const AWAIT_TURN = 200;
const MAX_STRIDE = 256;

const state = {
  /** A drain is running or is on its way. */
  active: false,
  /** A drain waits for the event loop's turn. */
  resting: false,
  /** When the event loop last had a turn; -1 if it has had one since tasks last ran. */
  turnStart: -1,
  /** A task has used up its time slice. */
  sliced: false,
  sliceEnd: 0,
};

const fifo: Scheduler = {
  add: enqueue,
  take: dequeue,
  preempts(sliced) {
    if (!sliced || host.now() < state.sliceEnd) return false;
    return (state.sliced = true);
  },
  eager: true,
  manual: false,
};

export let scheduler: Scheduler = fifo;

export function useScheduler(next: Scheduler): void {
  scheduler = next;
}

const resolved = Promise.resolve();

export function schedule(task: Task): void {
  scheduler.add(task);
  if (!state.active) startLoop();
}

function startLoop(): void {
  if (scheduler.manual) return;
  state.active = true;
  void resolved.then(drain);
}

/** From now on each task goes through `runTask` and `proceed`, even those of the batch that the machine is running. */
export function leaveQuickPath(): void {
  if (hooks.runSome !== undefined) return;
  const release = stallQueue();
  hooks.runSome = (count) => (release(), runSome(count));
  // Plain code that imports only `ame-lang/model` has no machine.
  void resolved.then(() => (release(), state.active || !machine || startLoop()));
}

export function runTask(task: Task): void {
  (hooks.run ?? machine.run)(task);
}

/** How long the event loop has gone without a turn. */
function busyFor(now: number): number {
  if (state.turnStart < 0) {
    state.turnStart = now;
    host.later(afterTurn);
  }
  return now - state.turnStart;
}

function afterTurn(): void {
  state.turnStart = -1;
  if (state.resting) {
    state.resting = false;
    void resolved.then(drain);
  } else if (!state.active) idle();
}

/** Runs a task now, from outside any other, if the scheduler allows. */
export function runSoon(task: Task): void {
  if (scheduler.resume?.(task)) return;
  const now = host.now();
  if (busyFor(now) > AWAIT_TURN) return schedule(task);
  state.sliceEnd = now + TURN;
  runTask(task);
  leaveTasks();
}

export function leaveTasks(): void {
  r.task = r.frame = r.value = r.closure = null;
}

/** Runs the tasks that the scheduler chooses. False if they ran out. */
export function runSome(count: number): boolean {
  for (state.sliced = false; count > 0 && !state.sliced; count--) {
    const task = scheduler.take();
    if (task === null) return false;
    runTask(task);
  }
  return true;
}

function drain(): void {
  for (let stride = 1, checked = -Infinity; ;) {
    const now = host.now();
    if (busyFor(now) > TURN && machine.mayRest()) {
      state.resting = true;
      machine.release();
      reportFailures(false);
      break;
    }
    // Reading the clock costs as much as a short fragment, so quick runs are timed in growing batches.
    stride = now - checked < TURN / 32 ? Math.min(stride * 2, MAX_STRIDE) : 1;
    checked = now;
    state.sliceEnd = now + TURN;
    if (!(state.active = (hooks.runSome ?? machine.runSome)(stride))) break;
  }
  leaveTasks();
}

function idle(): void {
  machine.release();
  shrinkQueue();
  callees?.forget();
  reportFailures(true);
}

/** Makes sure that `idle` runs, after work done outside a drain. */
export function expectIdle(): void {
  if (!scheduler.manual) busyFor(host.now());
}
