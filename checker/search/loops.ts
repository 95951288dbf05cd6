// Loops that go on within one move. Such a task is suspended now and then, which shows its variables. If it comes back
// to a state that it has been in, it never ends.
import { host } from "../../runtime/base/host.js";
import type { Site } from "../../runtime/base/values.js";
import { r, type Via } from "../../runtime/memory/registers.js";
import { attemptOf } from "../../runtime/stepped/world.js";
import type { Task } from "../../runtime/tasks/task.js";
import { fingerprintInLoop, hashFrames } from "./fingerprint.js";
import type { Run } from "./run.js";

const FIRST_LOOK = 1 << 14;
/** One look follows an eighth of the turns so far, up to this many, and compares the whole state at only some of them. */
const LOOK = { turns: 1 << 16, comparisons: 64 };
/** A loop that has not repeated itself is given up after this many turns, or sooner if it has been before. */
const MAX_TURNS = { first: 50_000_000, again: 1_000_000 };
const TURNS_UNTIMED = 0xffff;

export class Loops {
  private turns = 0;
  private nextLook = FIRST_LOOK;
  private giveUpAt = Infinity;
  private suspended = false;
  private site: Site = "";
  private seen: { frames: number; state: number; comparisons: number } | null = null;

  constructor(private readonly run: Run) {}

  begin(): void {
    this.turns = 0;
    this.nextLook = FIRST_LOOK;
    this.giveUpAt = Infinity;
    this.seen = null;
  }

  /** A loop starts another turn. True if the task is to be suspended. */
  turn(via: Via): boolean {
    if (++this.turns < FIRST_LOOK) return false;
    const { run } = this;
    this.site = r.site || (r.task?.site ?? "");
    if ((this.turns & TURNS_UNTIMED) === 0 && !run.stage.live) this.checkLimits();
    const canLook = via !== 0 && r.pinned === 0 && !run.observer.hidden && !run.observer.inCallback;
    return (this.suspended = canLook && this.turns >= this.nextLook);
  }

  /** The task has stopped. True if that was only for a look, and it has to go on. */
  goesOn(task: Task): boolean {
    if (!this.suspended) return false;
    this.suspended = false;
    const attempt = attemptOf(task);
    if (!this.repeats(hashFrames(this.run, attempt?.frame ?? task.frame))) return true;
    // Where others can still move, the search finds out whether they can end it.
    if (attempt && (attempt.alone || this.run.stage.serial)) this.run.end({ kind: "livelock", site: this.site });
    return false;
  }

  private repeats(frames: number): boolean {
    const { run, seen } = this;
    if (seen === null) this.seen = { frames, state: fingerprintInLoop(run), comparisons: 0 };
    else if (frames === seen.frames && ++seen.comparisons && fingerprintInLoop(run) === seen.state) return true;
    else if (seen.comparisons >= LOOK.comparisons || this.hasLookedEnough()) {
      this.seen = null;
      this.nextLook = this.turns * 8;
    }
    return false;
  }

  private hasLookedEnough(): boolean {
    // A loop that fills the heap makes each comparison slow.
    return this.turns > this.nextLook + Math.min(this.nextLook / 8, LOOK.turns) || host.now() > this.giveUpAt;
  }

  private checkLimits(): void {
    const { stage } = this.run;
    const now = host.now();
    // The rest of the search needs some of the time.
    if (this.turns === TURNS_UNTIMED + 1) this.giveUpAt = now + (stage.deadline - now) / 3;
    const limit = stage.endless.has(this.site) ? MAX_TURNS.again : MAX_TURNS.first;
    if (this.turns <= limit && now <= this.giveUpAt) return;
    stage.endless.add(this.site);
    this.run.stop({ kind: "endless", site: this.site });
  }
}
