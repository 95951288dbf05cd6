// A state in the search, and the choice of which actors to try there.
//
// The actors tried form a persistent set: whatever the others can do first commutes with their transitions, so it can
// as well come after. What the others can do is not guessed from the text. It is read off the states that follow, which
// have been searched by then. An actor that cannot move counts with what it read to find that out, so a blocked
// fragment brings in whoever can wake it.
import type { Trace } from "./observer.js";
import type { Identity, Places } from "./places.js";

/** What is kept of a state once it has been left. */
export interface Visited {
  /** The order of discovery. -1 once everything that can follow it has been searched. */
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
  readonly tried: [Identity, Trace][] = [];
  /** The actor whose transition is being followed. */
  taken: Identity | null = null;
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

  constructor(
    readonly key: number,
    readonly visited: Visited,
    /** See `fingerprint`. */
    readonly history: number,
    /** In the order in which to try them. */
    public tasks: Identity[],
    public others: Identity[],
    /** The actor that moved last, and how many more preemptions are allowed. */
    readonly last: Identity | null,
    readonly preemptions: number,
  ) {
    this.low = visited.index;
  }

  /** Takes an actor that still has to be tried, if there is one. */
  next(places: Places): Identity | undefined {
    if (this.expandAll || !this.progressed) return this.tasks.shift() ?? this.others.shift();
    if (this.tasks.length + this.others.length === 0) return undefined;
    let conflicts = 0n;
    for (const [actor, trace] of this.tried) conflicts |= places.conflictsOf(actor, trace);
    conflicts &= this.visited.future;
    for (const [actor] of this.tried) conflicts &= ~actor.bits;
    if (conflicts === 0n) return undefined;
    for (const identity of places.identities) {
      if ((identity.bits & conflicts) === 0n) continue;
      const actor = this.responsibleFor(identity);
      for (const list of [this.tasks, this.others]) {
        if (list.includes(actor!)) return list.splice(list.indexOf(actor!), 1)[0];
      }
    }
    return undefined;
  }

  /** The actor itself if it exists in this state, or else the ancestor that will start it. */
  responsibleFor(identity: Identity | null): Identity | null {
    for (; identity !== null; identity = identity.parent) {
      const actor = identity;
      if (this.tasks.includes(actor) || this.others.includes(actor) || this.tried.some(([it]) => it === actor)) break;
    }
    return identity;
  }
}
