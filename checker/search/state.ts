// A state in the search, and the choice of which actors to try there.
//
// The actors tried form a persistent set: whatever the others can do first commutes with their transitions, so it can
// as well come after. What the others can do is not guessed from the text. It is read off the states that follow, which
// have been searched by then. An actor that cannot move counts with what it read to find that out, so a blocked
// fragment brings in whoever can wake it.
import type { Identity, Move, Places } from "./places.js";
import type { Stage } from "./stage.js";
import type { Trace } from "./trace.js";

/** Everything that can follow the state has been searched. */
export const CLOSED = -1;
/** The microtasks have stopped for tasks, and none can move. That is no state that the program can be in. */
export const VOID = -2;

/** What is kept of a state once it has been left. */
export interface Visited {
  /** The order of discovery, until it is `CLOSED` or `VOID`. */
  index: number;
  /** All the transitions that can follow it. */
  future: bigint;
}

/** A fragment that a run tried at some depth, and that blocked. Later runs skip it. */
export interface Detour {
  depth: number;
  actor: Identity;
  before: Detour | null;
}

export class State {
  /** The latest one of the run that first came here. */
  detours: Detour | null = null;
  /** The lowest index that it is known to lead back to. */
  low: number;
  readonly tried: Move[] = [];
  readonly traces: Trace[] = [];
  /** Other ways to make the moves that have been tried. */
  readonly variants: Move[] = [];
  /** Those that only let tasks cut in before the end of an `await`. */
  cutIns: Move[] | null = null;
  /** The move that is being followed. */
  taken: Move | null = null;
  takenUndoable = false;
  /** That transition touched hidden state. */
  hidden = false;
  /** A task's transition has led to another state. */
  progressed = false;
  /** A task can move, if only back to this state. */
  busy = false;
  /** The actor that moved last, which is tried first, can go on. */
  lastMoves = false;
  /** No actor may be left out. On a cycle, one could otherwise be put off for ever. */
  expandAll = false;
  /** It leads back to itself. */
  cyclic = false;
  /** From here the search can leave the states that lead back to this one. */
  escapes = false;
  /** It has been asked whether the program can end here. */
  judged = false;
  /** It cannot, since a cancelled task has to be taken out of its `await`. */
  rescues = false;
  /** The move that is being followed calls `progress`. */
  takenProgresses = false;
  /** So does some move on a cycle through this state. */
  progresses = false;
  /** Its key is a sum. See `Flat`. */
  isFlat = false;
  isAnchor = false;
  /** There has been more than one actor, here or on the way. */
  branched = false;
  /** Some transition is unprotected, or had a native frame in its way. */
  unprotected = false;
  unswitched = false;
  /** Actors that are known to have to be tried. */
  private due: Identity[] | null = null;

  constructor(
    readonly key: number,
    readonly visited: Visited,
    /** See `fingerprint`. */
    readonly history: number,
    /** The last is tried first. */
    public tasks: Identity[],
    public others: Identity[],
    /** The actor that moved last, and how many more preemptions are allowed. */
    readonly last: Identity | null,
    readonly preemptions: number,
  ) {
    this.low = visited.index;
  }

  /** All its tasks have been tried, and none can move. */
  mayEnd(): boolean {
    return !this.busy && !this.judged && this.tasks.length === 0;
  }

  note(move: Move, trace: Trace): void {
    this.tried.push(move);
    this.traces.push(trace);
    this.unprotected ||= trace.unprotected;
    this.unswitched ||= trace.unswitched !== null;
  }

  /** Takes a move that still has to be tried, if there is one. */
  next(places: Places): Move | undefined {
    return this.variants.pop() ?? this.nextActor(places)?.move ?? this.nextCutIn(places);
  }

  /** The actor itself if it exists in this state, or else the ancestor that will start it. */
  responsibleFor(identity: Identity | null): Identity | null {
    for (; identity !== null; identity = identity.parent) {
      const actor = identity;
      if (this.tasks.includes(actor) || this.others.includes(actor) || this.tried.some((it) => it.actor === actor))
        break;
    }
    return identity;
  }

  private nextActor(places: Places): Identity | undefined {
    if (this.due?.length) return this.due.pop();
    if (this.expandAll || !this.progressed) return this.tasks.pop() ?? this.others.pop();
    if (this.tasks.length + this.others.length === 0) return undefined;
    let conflicts = 0n;
    this.tried.forEach(({ actor }, at) => (conflicts |= places.conflictsOf(actor, this.traces[at])));
    conflicts &= this.visited.future;
    for (const { actor } of this.tried) conflicts &= ~actor.bits;
    if (conflicts === 0n) return undefined;
    const due = new Set<Identity | null>();
    for (const identity of places.identities) {
      if ((identity.bits & conflicts) !== 0n) due.add(this.responsibleFor(identity));
    }
    this.due = [...this.others, ...this.tasks].filter((actor) => due.has(actor));
    this.tasks = this.tasks.filter((actor) => !due.has(actor));
    this.others = this.others.filter((actor) => !due.has(actor));
    return this.due.pop();
  }

  /** While only one task uses the queue, it makes no difference whether others run before its microtasks or after. */
  private nextCutIn(places: Places): Move | undefined {
    if (this.cutIns === null) return undefined;
    const users = places.queueUsers() & this.visited.future;
    const isShared = this.expandAll || places.identities.filter(({ bits }) => (bits & users) !== 0n).length > 1;
    return isShared ? this.cutIns.pop() : undefined;
  }
}

/** A switch that could not be made matters only if another actor could have done something that does not commute. */
export function noteNativeFrames(stage: Stage, state: State, future: bigint): void {
  for (let at = 0; at < state.tried.length; at++) {
    const { unswitched } = state.traces[at];
    const { actor } = state.tried[at];
    if (unswitched === null) continue;
    const conflicts = stage.places.conflictsOf(stage.places.root, unswitched.footprint) & future;
    const isRival = (other: Identity): boolean =>
      (other.bits & conflicts) !== 0n && state.responsibleFor(other) !== actor;
    if (!stage.places.identities.some(isRival)) continue;
    const where =
      "beneath a native frame (a built-in's callback, a getter or constructor, or the start of an async function)";
    stage.omit("native-frame", `Tasks were not switched ${where}. Use a loop or a plain call.`, unswitched.site);
  }
}
