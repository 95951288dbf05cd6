// Searches the graph of states depth first. It gets back to a state by running the program again, and finds the
// graph's cycles with Tarjan's algorithm.
import { Digest } from "./digest.js";
import { identitiesOf, retake } from "./drive.js";
import type { Findings } from "./findings.js";
import { fingerprint, nameOpaqueObjects } from "./fingerprint.js";
import type { Identity } from "./places.js";
import type { Work } from "./program.js";
import { Run } from "./run.js";
import { State, type Detour, type Visited } from "./state.js";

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
  private startsOpaque = true;
  private outOfRuns = false;
  private readonly reduces: boolean;
  private readonly clocked: boolean;

  /** It gives up, and says nothing of that, at `patience` states. */
  constructor(
    private readonly findings: Findings,
    private readonly patience = Infinity,
  ) {
    const { reduction, maxPreemptions } = findings.options;
    // An order that is left out as equivalent may be the only one within the bound.
    this.reduces = reduction !== false && maxPreemptions === undefined;
    this.clocked = findings.stage.inputs.has("clock");
  }

  *search(): Work {
    const { findings, stack } = this;
    const { stage, options } = findings;
    try {
      yield* this.restart();
      this.startsOpaque = fingerprint(this.run, 0).opaque;
      this.arrive(null);
      while (stack.length !== 0 && !this.mustStop()) {
        // Until the program looks at the clock, the time is no part of a state.
        if (stage.inputs.has("clock") !== this.clocked)
          return yield* new ExhaustiveSearch(findings, this.patience).search();
        const state = stack[stack.length - 1];
        if (!state.judged && state.tasks.length === 0) yield* this.judge(state);
        if (stack[stack.length - 1] !== state) continue;
        const actor = state.next(stage.places);
        if (actor === undefined) yield* this.leave(state);
        else if (state.preemptions > 0 || !state.lastMoves) yield* this.try(state, actor);
        else {
          state.escapes = true;
          stage.omit(
            "preemptions",
            `Runs with more than ${options.maxPreemptions} preemptions were left out. Raise --max-preemptions.`,
          );
        }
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

  private mustStop(): boolean {
    const { stage } = this.findings;
    if (this.findings.states >= this.patience) return true;
    if (this.visited.size < MAX_STATES) return this.findings.outOfTime() || this.outOfRuns;
    stage.omit("runs", `The search was stopped at ${MAX_STATES} states. Try --search pct, or a smaller program.`);
    return true;
  }

  private *restart(): Work {
    this.run = new Run(this.findings.stage);
    yield* this.run.start();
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
      if (!(yield* retake(run, run.find(stack[depth].taken!)))) throw new Diverged();
      if (stack[depth].hidden) nameOpaqueObjects(run);
    }
  }

  private *try(state: State, identity: Identity): Work {
    const { findings } = this;
    const { stage, options } = findings;
    if (this.at !== state && stage.runs >= (options.maxRuns ?? Infinity)) {
      this.outOfRuns = true;
      return stage.omit("runs", `The search was stopped after ${options.maxRuns} runs. Raise --max-runs.`);
    }
    yield* this.return(state);
    const { run } = this;
    const actor = run.find(identity);
    if (actor === undefined) throw new Diverged();
    run.observer.tracing = true;
    const moved = yield* run.step(actor);
    const trace = run.observer.trace!;
    // Whatever ends the program stops the others from moving.
    if (run.halt !== null) trace.everything = state.expandAll = true;
    state.visited.future |= stage.places.bitsOf(identity, trace);
    state.tried.push([identity, trace]);
    if (actor.idle) this.detours = { depth: this.stack.length - 1, actor: identity, before: this.detours };
    if (!moved) return;
    state.taken = identity;
    const stayed = this.arrive(state);
    if (actor.task === null) return;
    state.busy = true;
    state.progressed ||= !stayed;
    state.lastMoves ||= !stayed && identity === state.last;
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
    let history = from?.history ?? 0;
    let print = run.observer.hidden && from !== null ? null : fingerprint(run, history);
    if (from !== null && (from.hidden = print === null || print.unnamed || run.observer.hidden)) {
      history = combine(from.key, from.taken!.id);
      nameOpaqueObjects(run);
      print = fingerprint(run, history);
    }
    const { key, opaque } = print!;
    if (key === from?.key) return (from.cyclic = true);

    const last = from?.taken ?? null;
    const preemptions = from
      ? from.preemptions - (from.lastMoves ? 1 : 0)
      : (findings.options.maxPreemptions ?? Infinity);
    const name = preemptions === Infinity ? key : combine(combine(key, preemptions), last?.id ?? -1);
    const known = this.visited.get(name);
    if (known !== undefined) {
      this.follow(from!, known, known.index);
      return false;
    }
    const visited = { index: findings.states++, future: 0n };
    this.visited.set(name, visited);
    this.open.push(visited);
    const tasks: Identity[] = [];
    const others: Identity[] = [];
    for (const { identity, task } of run.actors) {
      if (task === null) others.push(identity);
      else if (identity === last) tasks.unshift(identity);
      else tasks.push(identity);
    }
    this.at = new State(key, visited, opaque ? history : 0, tasks, others, last, preemptions);
    this.at.detours = this.detours;
    this.at.expandAll = !this.reduces;
    stack.push(this.at);
    return false;
  }

  /** Takes what is known of a successor into account. */
  private follow(state: State, successor: Visited, low: number): void {
    state.visited.future |= successor.future;
    if (successor.index < 0) state.escapes = true;
    else {
      state.low = Math.min(state.low, low);
      state.cyclic = state.expandAll = true;
    }
  }

  /** Once all its tasks have been tried, and while the run is still there if none moved: whether the program ends in this state. */
  private *judge(state: State): Work {
    state.judged = true;
    if (state.busy) return;
    const { run, findings } = this;
    if (run.waitsForHost()) return;
    const stuck = run.failure() ? undefined : run.rescuable();
    if (stuck !== undefined) {
      state.taken = stuck.identity;
      state.visited.future |= findings.stage.places.unknownFuture(stuck.identity);
      yield* run.rescue(stuck);
      return void this.arrive(state);
    }
    findings.ended(run);
    state.escapes = true;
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
      else if (findings.livelock === null || this.run.path.length < findings.livelock.length)
        findings.livelock = identitiesOf(this.run);
    }
    stack.pop();
    const { tried } = state;
    const path = (): Identity[] => stack.map(({ taken }) => taken!);
    for (let a = 0; a < tried.length; a++) {
      for (let b = 0; b < a; b++) {
        if (tried[a][1].unprotected || tried[b][1].unprotected) {
          if (yield* findings.compare(path, tried[a], tried[b])) this.at = null;
        }
      }
    }
    for (let member; isRoot && member !== visited;) {
      member = open.pop()!;
      member.index = -1;
      member.future = visited.future;
    }
    const parent = stack.at(-1);
    if (parent === undefined) return;
    this.follow(parent, visited, state.low);
    parent.escapes ||= state.escapes;
  }

  /** A switch that could not be made matters only if another actor could have done something that does not commute. */
  private noteNativeFrames(state: State): void {
    const { stage } = this.findings;
    for (const [actor, { unswitched }] of state.tried) {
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
