// A run's timers, immediates and completions, and the orders in which Node's event loop can take them.
import type { Actor, Occurrence } from "./actor.js";
import type { Run } from "./run.js";

/** How often an unref'd interval fires in one run: at any point, and while a timer that keeps the run alive is due later. */
export const REPEATS = { anyway: 2, onTime: 64 };

export class Timers {
  /** Oldest first. */
  readonly pending: Actor[] = [];
  /** Those whose number the program has asked for. */
  readonly numbered = new Map<number, object>();
  /** The kind of callback whose turn of the event loop this is. */
  private turn: Occurrence["kind"] | null = null;

  constructor(private readonly run: Run) {}

  add(actor: Actor): void {
    const occurrence = actor.occurrence!;
    this.pending.push(actor);
    if (occurrence.kind === "immediate") this.run.observer.affect(this.run.stage.places.hidden);
    else if (occurrence.kind === "timer") occurrence.nextRound = this.turn !== null && this.turn !== "immediate";
  }

  remove(actor: Actor): void {
    this.pending.splice(this.pending.indexOf(actor), 1);
  }

  /** The ticks and microtasks of a callback have run. */
  turnEnded(): void {
    this.turn = null;
    if (!this.pending.some(isImmediate)) this.goRound();
  }

  mayFire(actor: Actor): boolean {
    const { observer, stage } = this.run;
    const first = this.pending.find((other) => other !== actor && this.precedes(other, actor));
    if (first !== undefined) observer.depend(first.identity.place);
    else if (this.isSpent(actor)) {
      observer.depend(stage.places.time);
      stage.inputs.add("interval");
    } else return true;
    return false;
  }

  /** Comes just before its callback. */
  fires(actor: Actor): void {
    const { run, pending } = this;
    const { kind, due, callsBack } = actor.occurrence!;
    if (kind === "microtasks") return;
    if (pending.some(isImmediate)) run.observer.affect(run.stage.places.hidden);
    if (kind === "immediate" && !actor.occurrence!.inBatch) {
      this.goRound();
      for (const other of pending) if (isImmediate(other)) other.occurrence!.inBatch = true;
    }
    // After I/O come the immediates, and only then any timer.
    if (kind === "I/O") for (const { occurrence } of pending) occurrence!.nextRound = occurrence!.kind === "timer";
    if (callsBack) this.turn = kind;
    run.clock = Math.max(run.clock, due);
    if (run.stage.isClocked) run.observer.affect(run.stage.places.time);
  }

  private goRound(): void {
    for (const { occurrence } of this.pending) occurrence!.nextRound = false;
  }

  /** Whether `other` has to fire before `actor` can. */
  private precedes(other: Actor, actor: Actor): boolean {
    const [a, b] = [other.occurrence!, actor.occurrence!];
    const { loose, options } = this.run.stage;
    const isOlder = other.number < actor.number;
    if (isOlder && a.delay !== null && b.delay !== null && a.delay <= b.delay) return true;
    if (loose) return false;
    if (a.kind === "immediate" && (b.kind === "immediate" ? isOlder : a.inBatch || b.nextRound)) return true;
    const isTimed = b.kind === "timer" && (a.kind === "timer" || a.kind === "immediate");
    return isTimed && a.due + (options.maxLateness ?? Infinity) < b.due;
  }

  /** An unref'd interval could fire for ever while the program waits for something else. */
  private isSpent(actor: Actor): boolean {
    const { alive, fired = 0, due, delay } = actor.occurrence!;
    if (alive || fired < REPEATS.anyway || this.run.stage.replaying) return false;
    return !this.pending.some((other) => {
      const { alive, kind, due: end } = other.occurrence!;
      const isOnTime = kind === "timer" && fired < REPEATS.onTime && due <= end + delay!;
      return alive && (isOnTime || this.precedes(actor, other));
    });
  }
}

function isImmediate({ occurrence }: Actor): boolean {
  return occurrence!.kind === "immediate";
}
