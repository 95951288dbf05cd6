// Keeps a run in the state that the search is looking at. It goes back by undoing moves, or else by running the program
// again.
import { NO_CHOICES } from "./choices.js";
import { retake } from "./drive.js";
import { fingerprint, nameOpaqueObjects } from "./fingerprint.js";
import { Flat } from "./flat.js";
import { Journal } from "./journal.js";
import type { Work } from "./program.js";
import { active, Run } from "./run.js";
import type { Stage } from "./stage.js";
import type { Detour, State } from "./state.js";

/** One in so many of the runs that get back to a state is checked for having really got there. */
const CHECKED = 32;

/** The program did not repeat itself. */
export class Diverged extends Error {}

export class Cursor {
  run!: Run;
  /** The state that the run is in, if it is on the stack. */
  at: State | null = null;
  detours: Detour | null = null;
  /** The choices with which runs start. */
  opening = NO_CHOICES;
  /** How often it has gone back by undoing. */
  rewinds = 0;
  private startsOpaque = true;
  /** The depth of the run's anchor. */
  private anchored = 0;

  constructor(
    private readonly stage: Stage,
    private readonly stack: State[],
  ) {}

  *begin(opening: readonly number[]): Work {
    this.opening = opening;
    this.startsOpaque = true;
    yield* this.restart();
    this.startsOpaque = fingerprint(this.run, 0).opaque;
  }

  /** Makes the run's state the anchor, and gives its key. */
  anchor(history: number): number {
    const { key, objects } = fingerprint(this.run, history);
    this.anchored = this.run.path.length;
    return (this.run.flat = new Flat(this.run, key, objects)).key;
  }

  /** Undoes moves until the run is in the state on top of the stack. False if it cannot. */
  rewind(state: State): boolean {
    if (this.at === state) return true;
    const { run } = this;
    const depth = this.stack.length - 1;
    if (active !== run || !run.journal?.rewind(depth)) return false;
    if (depth < this.anchored) run.flat = null;
    this.rewinds++;
    this.at = state;
    return true;
  }

  /** Brings the run to the state on top of the stack. */
  *return(state: State): Work {
    if (this.rewind(state)) return;
    yield* this.retrace(state, null);
    const { runs } = this.stage;
    if ((runs < CHECKED || runs % CHECKED === 0) && !this.isIn(state)) {
      // A fragment that blocked can leave what the program cannot see but the hash can, such as a constant's value.
      yield* this.retrace(state, state.detours);
      if (!this.isIn(state)) throw new Diverged();
    }
    this.at = state;
  }

  private isIn({ isFlat, key, history }: State): boolean {
    const { run } = this;
    return isFlat ? !run.flat?.isFlat || run.flat.key === key : fingerprint(run, history).key === key;
  }

  private *restart(): Work {
    const run = (this.run = new Run(this.stage));
    yield* run.start(this.opening);
    if (Journal.canKeep(this.stage)) run.journal = new Journal(run);
    if (this.startsOpaque) nameOpaqueObjects(run);
  }

  private *retrace(state: State, detours: Detour | null): Work {
    yield* this.restart();
    const { run, stack } = this;
    const left: Detour[] = [];
    for (let detour = (this.detours = detours); detour !== null; detour = detour.before) left.push(detour);
    // Keeping what would undo a move is wasted on those before one that cannot be undone.
    const { journal } = run;
    const first = stack.findLastIndex((it) => it !== state && !it.takenUndoable) + 1;
    run.journal = null;
    for (let depth = 0; ; depth++) {
      if (depth === first) run.journal = journal;
      if (stack[depth].isAnchor && depth >= first) this.anchor(stack[depth].history);
      if (stack[depth] === state) return;
      while (left.length !== 0 && left[left.length - 1].depth === depth) {
        const actor = run.find(left.pop()!.actor);
        if (actor === undefined || (yield* run.step(actor))) throw new Diverged();
      }
      const { actor, choices } = stack[depth].taken!;
      if (!(yield* retake(run, run.find(actor), choices))) throw new Diverged();
      if (stack[depth].hidden) nameOpaqueObjects(run);
    }
  }
}
