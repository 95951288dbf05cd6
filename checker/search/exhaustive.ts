// Searches the graph of states depth first, and finds its cycles with Tarjan's algorithm.
import type { Actor } from "./actor.js";
import { NO_CHOICES } from "./choices.js";
import { Cursor, Diverged } from "./cursor.js";
import { combine } from "./digest.js";
import type { Findings } from "./findings.js";
import { fingerprint, nameOpaqueObjects } from "./fingerprint.js";
import { add } from "./flat.js";
import { stuckIn } from "./outcomes.js";
import type { Identity, Move } from "./places.js";
import type { Work } from "./program.js";
import { glance } from "./sampling.js";
import { CLOSED, noteNativeFrames, State, VOID, type Visited } from "./state.js";
import { HashTable } from "./table.js";
import type { Trace } from "./trace.js";

const MAX_STATES = 5_000_000;
/** Working out which actors to leave out is given up if, in this many states, it has left out a move in fewer than one in `GAIN`. */
const TRIAL = 10_000;
const GAIN = 20;

/** Looking at the time takes longer than a move that is remembered. */
const UNTIMED = 4096;

/** A search of plain code that has gone this far may well not end. */
const GLANCE_AFTER = { runs: 2000, depth: 200 };

export class ExhaustiveSearch {
  private readonly visited = new HashTable<Visited>();
  private readonly stack: State[] = [];
  /** The states that have been left, but may still turn out to be on a cycle with one on the stack. */
  private readonly open: Visited[] = [];
  private readonly cursor: Cursor;
  private glances: boolean;
  private outOfRuns = false;
  private reduces: boolean;
  /** It no longer keeps track of what can follow each state. */
  private blind = false;
  private readonly trial = { states: 0, reduced: 0 };
  private readonly clocked: boolean;

  constructor(private readonly findings: Findings) {
    const { reduction, maxPreemptions, maxRuns } = findings.options;
    // An order that is left out as equivalent may be the only one within the bound.
    this.reduces = reduction !== false && maxPreemptions === undefined;
    this.glances = findings.stage.plain && maxPreemptions === undefined && maxRuns === undefined;
    this.cursor = new Cursor(findings.stage, this.stack);
    this.clocked = findings.stage.inputs.has("clock");
  }

  *search(): Work {
    const { findings } = this;
    const { stage } = findings;
    try {
      for (const openings = [NO_CHOICES]; openings.length !== 0 && !(stage.runs > 0 && this.mustStop());) {
        if (this.visited.size + findings.outcomes.size !== 0 && !this.mayRun()) return;
        yield* this.cursor.begin(openings.pop()!);
        for (const { choices } of this.cursor.run.choices.variants()) openings.push(choices);
        this.arrive(null);
        yield* this.descend();
        // Until the program looks at the clock, the time is no part of a state.
        if (stage.inputs.has("clock") !== this.clocked) return yield* new ExhaustiveSearch(findings).search();
      }
    } catch (error) {
      if (!(error instanceof Diverged)) throw error;
      const cause = "It depends on something beyond the explorer's control, such as state that uncompiled code keeps.";
      stage.omit(
        "nondeterminism",
        `The program did not repeat itself under the same schedule, so the search was stopped. ${cause}`,
      );
    }
  }

  private *descend(): Work {
    const { stack, findings } = this;
    const { stage, options } = findings;
    while (stack.length !== 0 && stage.inputs.has("clock") === this.clocked && !this.mustStop()) {
      if (this.glances && (stage.runs > GLANCE_AFTER.runs || stack.length > GLANCE_AFTER.depth)) {
        this.glances = false;
        this.cursor.at = null;
        yield* glance(findings);
      }
      const unknown = this.recallMany();
      const state = stack.at(-1);
      if (state === undefined || this.outOfRuns) return;
      if (unknown === undefined && state.mayEnd()) yield* this.judge(state);
      const move = unknown ?? state.next(stage.places);
      if (move === undefined) {
        yield* this.conclude(state);
        this.leave(state);
      } else if (state.preemptions === 0 && state.lastMoves && move.actor !== state.last) {
        state.escapes = true;
        const message = `Runs with more than ${options.maxPreemptions} preemptions were left out. Raise --max-preemptions.`;
        stage.omit("preemptions", message);
      } else if (this.cursor.at === state || this.mayRun()) yield* this.try(state, move);
    }
  }

  /** Goes on for as long as no code has to run. Gives a move that it has taken from the top state and could not make. */
  private recallMany(): Move | undefined {
    const { stack } = this;
    const { places } = this.findings.stage;
    for (let turns = 0; turns < UNTIMED && stack.length !== 0; turns++) {
      const state = stack[stack.length - 1];
      if (!state.isFlat || state.mayEnd()) return undefined;
      const move = state.next(places);
      if (move !== undefined) {
        if (!this.recall(state, move)) return move;
      } else if (state.unprotected || (state.cyclic && !state.escapes)) return undefined;
      else this.leave(state);
    }
    return undefined;
  }

  private mayRun(): boolean {
    const { stage, options } = this.findings;
    if (stage.runs + this.cursor.rewinds < (options.maxRuns ?? Infinity)) return true;
    this.outOfRuns = true;
    stage.omit("runs", `The search was stopped after ${options.maxRuns} runs. Raise --max-runs.`);
    return false;
  }

  private mustStop(): boolean {
    const { stage } = this.findings;
    if (this.visited.size < MAX_STATES) return this.findings.mustStop() || this.outOfRuns;
    stage.omit("runs", `The search was stopped at ${MAX_STATES} states. Try --search pct, or a smaller program.`);
    return true;
  }

  /** Makes a move that is remembered, without running it. False if it is not. */
  private recall(state: State, move: Move): boolean {
    const { cursor, findings } = this;
    if (move.choices.length !== 0 || state.rescues || (state.preemptions === 0 && state.lastMoves)) return false;
    if (cursor.at !== state && !(this.mayRun() && cursor.rewind(state))) return false;
    const { run } = cursor;
    const leaf = run.flat?.isFlat ? run.flat.memo.recall(run.flat.actors[move.actor.id]) : undefined;
    if (leaf === undefined || this.stack.length >= findings.maxSteps) return false;
    this.note(state, move, leaf.trace);
    if (leaf.change === null) return true;
    findings.stage.steps++;
    state.taken = move;
    state.takenProgresses = leaf.progresses;
    state.takenUndoable = true;
    state.hidden = false;
    const key = add(run.flat!.key, leaf.change.delta);
    const name = this.reach(state, key);
    this.noteMoved(state, leaf.actor, key === state.key);
    if (name === undefined) return true;
    leaf.make(run);
    this.enter(state, key, name, state.history);
    return true;
  }

  private *try(state: State, move: Move): Work {
    const { cursor } = this;
    yield* cursor.return(state);
    const { run } = cursor;
    const actor = run.find(move.actor);
    if (actor === undefined) throw new Diverged();
    run.observer.tracing = true;
    const moved = state.rescues ? (yield* run.rescue(actor, move.choices), true) : yield* run.step(actor, move.choices);
    const trace = run.observer.trace!;
    // Whatever ends the program stops the others from moving.
    if (run.halt !== null) trace.everything = state.expandAll = true;
    this.note(state, move, trace);
    if (actor.idle && !run.undoable) {
      cursor.detours = { depth: this.stack.length - 1, actor: move.actor, before: cursor.detours };
    }
    if (!moved) return;
    this.noteVariants(state, move.actor);
    state.taken = move;
    state.takenProgresses = run.model.progressed;
    state.takenUndoable = run.undoable;
    this.noteMoved(state, actor, this.arrive(state));
  }

  private note(state: State, move: Move, trace: Trace): void {
    state.note(move, trace);
    if (!this.blind) state.visited.future |= this.findings.stage.places.bitsOf(move.actor, trace);
  }

  private noteMoved(state: State, { task, identity }: Actor, stayed: boolean): void {
    if (task === null || state.rescues) return;
    state.busy = true;
    state.progressed ||= !stayed;
    state.lastMoves ||= !stayed && identity === state.last;
  }

  private noteVariants(state: State, identity: Identity): void {
    const { choices, microtasks, observer, stage } = this.cursor.run;
    for (const variant of choices.variants()) {
      const move = identity.with(variant.choices);
      if (stage.countsJobs && variant.after === microtasks.jobs) continue;
      if (variant.after === undefined || observer.hidden) state.variants.push(move);
      else (state.cutIns ??= []).push(move);
    }
  }

  /** Takes in the state that the run has come to. True if that is the one it came from. */
  private arrive(from: State | null): boolean {
    const { cursor, findings, stack } = this;
    const { run } = cursor;
    cursor.at = null;
    if (run.halt !== null || run.actors.length === 0 || stack.length >= findings.maxSteps) {
      if (run.halt === null && run.actors.length !== 0) findings.tooLong(run);
      else findings.ended(run);
      if (from === null) return false;
      from.escapes = true;
      for (const { identity } of run.actors) from.visited.future |= findings.stage.places.unknownFuture(identity);
      return false;
    }
    const [plainKey, history] = this.identify(from);
    const isAnchor = !from?.branched && run.actors.length > 1 && !!run.journal && run.timers.pending.length === 0;
    const key = isAnchor ? cursor.anchor(history) : plainKey;
    const name = this.reach(from, key);
    if (name !== undefined) this.enter(from, key, name, history).isAnchor = isAnchor;
    return key === from?.key;
  }

  /** The key of the run's state, and its history if that is a part of it. */
  private identify(from: State | null): [key: number, history: number] {
    const { run } = this.cursor;
    let history = from?.history ?? run.opening.hash;
    if (from !== null) from.hidden = false;
    if (run.flat?.isFlat) return [run.flat.key, history];
    let print = run.observer.hidden && from !== null ? null : fingerprint(run, history);
    if (from !== null && (from.hidden = print === null || print.unnamed || run.observer.hidden)) {
      history = combine(from.key, from.taken!.hash);
      nameOpaqueObjects(run);
      print = fingerprint(run, history);
    }
    return [print!.key, print!.opaque ? history : 0];
  }

  /** Follows a move to a state that has been seen. If it has not, gives the name to file it under. */
  private reach(from: State | null, key: number): number | undefined {
    if (key === from?.key) {
      from.progresses ||= from.takenProgresses;
      return void (from.cyclic = true);
    }
    const left = this.preemptionsAfter(from);
    const name = left === Infinity ? key : combine(combine(key, left), from?.taken?.actor.id ?? -1);
    const known = this.visited.get(name);
    if (known === undefined) return name;
    if (from !== null) this.follow(from, known, known.index);
    return undefined;
  }

  private preemptionsAfter(from: State | null): number {
    if (from === null) return this.findings.options.maxPreemptions ?? Infinity;
    return from.preemptions - (from.lastMoves && from.taken!.actor !== from.last ? 1 : 0);
  }

  /** Puts the run's state on the stack. */
  private enter(from: State | null, key: number, name: number, history: number): State {
    const { cursor } = this;
    const { actors, microtasks, timers, flat } = cursor.run;
    const visited = { index: this.findings.states++, future: 0n };
    this.visited.add(name, visited);
    this.open.push(visited);
    const last = from?.taken?.actor ?? null;
    const next = microtasks.resumed.length === 0 ? last : microtasks.resumed[0].identity;
    const tasks: Identity[] = [];
    let goesOn = false;
    for (let at = actors.length - 1; at >= 0; at--) {
      const { task, identity } = actors[at];
      if (task !== null && identity === next) goesOn = true;
      else if (task !== null) tasks.push(identity);
    }
    if (goesOn) tasks.push(next!);
    const state = new State(key, visited, history, tasks, [], last, this.preemptionsAfter(from));
    if (timers.pending.length !== 0 && !microtasks.stalled) {
      // Taking what is due first makes the first run the one that Node would most likely make.
      const byDue = timers.pending.toSorted((a, b) => a.occurrence!.due - b.occurrence!.due);
      state.others = byDue.reverse().map(({ identity }) => identity);
    }
    state.detours = cursor.detours;
    state.expandAll = !this.reduces;
    state.isFlat = flat?.isFlat === true;
    state.branched = from?.branched || actors.length > 1;
    this.stack.push((cursor.at = state));
    return state;
  }

  /** Takes what is known of a successor into account. */
  private follow(state: State, successor: Visited, low: number): void {
    if (!this.blind) state.visited.future |= successor.future;
    if (successor.index === CLOSED) state.escapes = true;
    else if (successor.index !== VOID) {
      state.progresses ||= state.takenProgresses;
      state.low = Math.min(state.low, low);
      state.cyclic = state.expandAll = true;
    }
  }

  /** No task can move, so the run is still in this state. Finds out whether the program ends there. */
  private *judge(state: State): Work {
    const { cursor, findings } = this;
    state.judged = true;
    yield* cursor.return(state);
    const { run } = cursor;
    // A task that was only remembered to block does not know yet what it waits for.
    if (state.isFlat) for (const actor of stuckIn(run)) yield* run.step(actor);
    if (run.waitsForHost()) return;
    const stuck = run.failure() ? undefined : run.rescuable();
    if (stuck !== undefined) {
      state.visited.future |= findings.stage.places.unknownFuture(stuck.identity);
      state.rescues = true;
      state.variants.push(stuck.identity.move);
    } else {
      findings.ended(run);
      state.escapes = true;
    }
    for (const identity of state.others.splice(0))
      state.visited.future |= findings.stage.places.unknownFuture(identity);
  }

  /** Looks for a livelock and for conflicts, in a state whose moves have all been tried. */
  private *conclude(state: State): Work {
    const { stack, cursor, findings } = this;
    if (state.low === state.visited.index && state.cyclic && !state.escapes) {
      yield* cursor.return(state);
      if (cursor.run.failure() !== undefined) findings.ended(cursor.run);
      else findings.goesRound(cursor.run, state.progresses);
    }
    const { tried, traces } = state;
    const opening = findings.stage.places.root.with(cursor.opening);
    const path = (): Move[] => [opening, ...stack.slice(0, -1).map(({ taken }) => taken!)];
    for (let a = 0; state.unprotected && a < tried.length; a++) {
      for (let b = 0; b < a; b++) {
        if ((traces[a].unprotected || traces[b].unprotected) && tried[a].actor !== tried[b].actor) {
          if (yield* findings.compare(path, [tried[a], traces[a]], [tried[b], traces[b]])) cursor.at = null;
        }
      }
    }
  }

  private leave(state: State): void {
    const { stack, open } = this;
    const { visited } = state;
    if (state.unswitched) noteNativeFrames(this.findings.stage, state, this.blind ? -1n : visited.future);
    if (state.isFlat && !this.blind) this.weighReduction(state);
    const isRoot = state.low === visited.index;
    stack.pop();
    for (let member; isRoot && member !== visited;) {
      member = open.pop()!;
      member.index = state.cyclic || state.escapes ? CLOSED : VOID;
      member.future = visited.future;
    }
    const parent = stack.at(-1);
    if (parent === undefined) return;
    this.follow(parent, visited, state.low);
    parent.escapes ||= state.escapes;
    parent.progresses ||= !isRoot && state.progresses;
  }

  /** Where moves are remembered, they cost less than working out which of them to leave out. */
  private weighReduction(state: State): void {
    const { trial, cursor } = this;
    const { flat } = cursor.run;
    const blocks = ({ id }: Identity): boolean => flat!.memo.recall(flat!.actors[id])?.change === null;
    const leftNone = state.tasks.length === 0 || (cursor.rewind(state) && flat?.isFlat && state.tasks.every(blocks));
    if (!leftNone || state.unswitched) trial.reduced++;
    if (++trial.states < TRIAL) return;
    if (trial.reduced * GAIN < trial.states) {
      this.blind = true;
      this.reduces = false;
      for (const state of this.stack) state.expandAll = true;
    }
    trial.states = trial.reduced = 0;
  }
}
