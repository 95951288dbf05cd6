// Searches the graph of states depth first. It gets back to a state by running the program again, and finds the
// graph's cycles with Tarjan's algorithm.
import { NO_CHOICES } from "./choices.js";
import { Digest } from "./digest.js";
import { retake } from "./drive.js";
import type { Findings } from "./findings.js";
import { fingerprint, nameOpaqueObjects } from "./fingerprint.js";
import type { Identity, Move } from "./places.js";
import type { Work } from "./program.js";
import { Run } from "./run.js";
import { CLOSED, State, VOID, type Detour, type Visited } from "./state.js";

const MAX_STATES = 5_000_000;
/** One in so many of the runs that get back to a state is checked for having really got there. */
const CHECKED = 32;

class Diverged extends Error {}

function combine(a: number, b: number): number {
  const digest = new Digest();
  digest.number(a);
  digest.number(b);
  return digest.result();
}

export class ExhaustiveSearch {
  private readonly visited = new Map<number, Visited>();
  private readonly stack: State[] = [];
  /** The states that have been left, but may still turn out to be on a cycle with one on the stack. */
  private readonly open: Visited[] = [];
  private run!: Run;
  /** The state that the run is in, if it is on the stack. */
  private at: State | null = null;
  private detours: Detour | null = null;
  /** The choices with which runs start. */
  private opening = NO_CHOICES;
  private startsOpaque = true;
  private outOfRuns = false;
  private readonly reduces: boolean;
  private readonly clocked: boolean;

  constructor(private readonly findings: Findings) {
    const { reduction, maxPreemptions } = findings.options;
    // An order that is left out as equivalent may be the only one within the bound.
    this.reduces = reduction !== false && maxPreemptions === undefined;
    this.clocked = findings.stage.inputs.has("clock");
  }

  *search(): Work {
    const { findings } = this;
    const { stage } = findings;
    try {
      for (const openings = [NO_CHOICES]; openings.length !== 0 && !(stage.runs > 0 && this.mustStop());) {
        this.opening = openings.pop()!;
        this.startsOpaque = true;
        if (this.visited.size + findings.outcomes.size !== 0 && !this.mayRun()) return;
        yield* this.restart();
        for (const { choices } of this.run.choices.variants()) openings.push(choices);
        this.startsOpaque = fingerprint(this.run, 0).opaque;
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
      const state = stack[stack.length - 1];
      if (!state.judged && state.tasks.length === 0) this.judge(state);
      const move = state.next(stage.places);
      if (move === undefined) yield* this.leave(state);
      else if (state.preemptions > 0 || !state.lastMoves || move.actor === state.last) yield* this.try(state, move);
      else {
        state.escapes = true;
        const message = `Runs with more than ${options.maxPreemptions} preemptions were left out. Raise --max-preemptions.`;
        stage.omit("preemptions", message);
      }
    }
  }

  private mayRun(): boolean {
    const { stage, options } = this.findings;
    if (stage.runs < (options.maxRuns ?? Infinity)) return true;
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

  private *restart(): Work {
    this.run = new Run(this.findings.stage);
    yield* this.run.start(this.opening);
    if (this.startsOpaque) nameOpaqueObjects(this.run);
  }

  /** Brings the run to the state on top of the stack. */
  private *return(state: State): Work {
    if (this.at === state) return;
    yield* this.retrace(state, null);
    const { runs } = this.findings.stage;
    const isThere = (): boolean => fingerprint(this.run, state.history).key === state.key;
    if ((runs < CHECKED || runs % CHECKED === 0) && !isThere()) {
      // A fragment that blocked can leave what the program cannot see but the hash can, such as a constant's value.
      yield* this.retrace(state, state.detours);
      if (!isThere()) throw new Diverged();
    }
    this.at = state;
  }

  private *retrace(state: State, detours: Detour | null): Work {
    yield* this.restart();
    const { run, stack } = this;
    const left: Detour[] = [];
    for (let detour = (this.detours = detours); detour !== null; detour = detour.before) left.push(detour);
    for (let depth = 0; stack[depth] !== state; depth++) {
      while (left.length !== 0 && left[left.length - 1].depth === depth) {
        const actor = run.find(left.pop()!.actor);
        if (actor === undefined || (yield* run.step(actor))) throw new Diverged();
      }
      const { actor, choices } = stack[depth].taken!;
      if (!(yield* retake(run, run.find(actor), choices))) throw new Diverged();
      if (stack[depth].hidden) nameOpaqueObjects(run);
    }
  }

  private *try(state: State, move: Move): Work {
    const { findings } = this;
    const identity = move.actor;
    const { stage } = findings;
    if (this.at !== state && !this.mayRun()) return;
    yield* this.return(state);
    const { run } = this;
    const actor = run.find(identity);
    if (actor === undefined) throw new Diverged();
    run.observer.tracing = true;
    const moved = state.rescues ? (yield* run.rescue(actor, move.choices), true) : yield* run.step(actor, move.choices);
    const trace = run.observer.trace!;
    // Whatever ends the program stops the others from moving.
    if (run.halt !== null) trace.everything = state.expandAll = true;
    state.visited.future |= stage.places.bitsOf(identity, trace);
    state.tried.push(move);
    state.traces.push(trace);
    if (actor.idle) this.detours = { depth: this.stack.length - 1, actor: identity, before: this.detours };
    if (!moved) return;
    this.noteVariants(state, identity);
    state.taken = move;
    state.takenProgresses = run.model.progressed;
    const stayed = this.arrive(state);
    if (actor.task === null || state.rescues) return;
    state.busy = true;
    state.progressed ||= !stayed;
    state.lastMoves ||= !stayed && identity === state.last;
  }

  private noteVariants(state: State, identity: Identity): void {
    const { choices, microtasks, observer, stage } = this.run;
    for (const variant of choices.variants()) {
      const move = identity.with(variant.choices);
      if (stage.countsJobs && variant.after === microtasks.jobs) continue;
      if (variant.after === undefined || observer.hidden) state.variants.push(move);
      else (state.cutIns ??= []).push(move);
    }
  }

  /** Takes in the state that the run has come to. True if that is the one it came from. */
  private arrive(from: State | null): boolean {
    const { run, findings, stack } = this;
    this.at = null;
    if (run.halt !== null || run.actors.length === 0 || stack.length >= findings.maxSteps) {
      if (run.halt === null && run.actors.length !== 0) findings.tooLong(run);
      else findings.ended(run);
      if (from === null) return false;
      from.escapes = true;
      for (const { identity } of run.actors) from.visited.future |= findings.stage.places.unknownFuture(identity);
      return false;
    }
    let history = from?.history ?? run.opening.hash;
    let print = run.observer.hidden && from !== null ? null : fingerprint(run, history);
    if (from !== null && (from.hidden = print === null || print.unnamed || run.observer.hidden)) {
      history = combine(from.key, from.taken!.hash);
      nameOpaqueObjects(run);
      print = fingerprint(run, history);
    }
    const { key, opaque } = print!;
    if (key === from?.key) {
      from.progresses ||= from.takenProgresses;
      return (from.cyclic = true);
    }

    const last = from?.taken?.actor ?? null;
    const preemptions = from
      ? from.preemptions - (from.lastMoves && last !== from.last ? 1 : 0)
      : (findings.options.maxPreemptions ?? Infinity);
    const name = preemptions === Infinity ? key : combine(combine(key, preemptions), last?.id ?? -1);
    const known = this.visited.get(name);
    if (known !== undefined) {
      if (from !== null) this.follow(from, known, known.index);
      return false;
    }
    const visited = { index: findings.states++, future: 0n };
    this.visited.set(name, visited);
    this.open.push(visited);
    const tasks: Identity[] = [];
    const others: Identity[] = [];
    for (const actor of run.actors) {
      if (actor.task === null) continue;
      if (actor.identity === last || actor === run.microtasks.resumed[0]) tasks.unshift(actor.identity);
      else tasks.push(actor.identity);
    }
    // Taking what is due first makes the first run the one that Node would most likely make.
    const pending = run.microtasks.stalled ? [] : [...run.timers.pending];
    for (const { identity } of pending.sort((a, b) => a.occurrence!.due - b.occurrence!.due)) others.push(identity);
    this.at = new State(key, visited, opaque ? history : 0, tasks, others, last, preemptions);
    this.at.detours = this.detours;
    this.at.expandAll = !this.reduces;
    stack.push(this.at);
    return false;
  }

  /** Takes what is known of a successor into account. */
  private follow(state: State, successor: Visited, low: number): void {
    state.visited.future |= successor.future;
    if (successor.index === CLOSED) state.escapes = true;
    else if (successor.index !== VOID) {
      state.progresses ||= state.takenProgresses;
      state.low = Math.min(state.low, low);
      state.cyclic = state.expandAll = true;
    }
  }

  /** Once all its tasks have been tried, and while the run is still there if none moved: whether the program ends in this state. */
  private judge(state: State): void {
    state.judged = true;
    if (state.busy) return;
    const { run, findings } = this;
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

  private *leave(state: State): Work {
    const { stack, open, findings } = this;
    const { visited } = state;
    this.noteNativeFrames(state);
    const isRoot = state.low === visited.index;
    if (isRoot && state.cyclic && !state.escapes) {
      yield* this.return(state);
      if (this.run.failure() !== undefined) findings.ended(this.run);
      else findings.goesRound(this.run, state.progresses);
    }
    stack.pop();
    const { tried, traces } = state;
    const path = (): Move[] => [findings.stage.places.root.with(this.opening), ...stack.map(({ taken }) => taken!)];
    for (let a = 0; a < tried.length; a++) {
      for (let b = 0; b < a; b++) {
        if ((traces[a].unprotected || traces[b].unprotected) && tried[a].actor !== tried[b].actor) {
          if (yield* findings.compare(path, [tried[a], traces[a]], [tried[b], traces[b]])) this.at = null;
        }
      }
    }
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

  /** A switch that could not be made matters only if another actor could have done something that does not commute. */
  private noteNativeFrames(state: State): void {
    const { stage } = this.findings;
    for (let at = 0; at < state.tried.length; at++) {
      const { unswitched } = state.traces[at];
      const { actor } = state.tried[at];
      if (unswitched === null) continue;
      const conflicts = stage.places.conflictsOf(stage.places.root, unswitched.footprint) & state.visited.future;
      const isRival = (other: Identity): boolean =>
        (other.bits & conflicts) !== 0n && state.responsibleFor(other) !== actor;
      if (!stage.places.identities.some(isRival)) continue;
      const where = "beneath a native frame (a callback, getter or constructor, or the start of an async function)";
      stage.omit("native-frame", `Tasks were not switched ${where}. Use a loop or a plain call.`, unswitched.site);
    }
  }
}
