// Searches that try some runs, for programs with too many to try them all.
import { seededRandom } from "../../runtime/stepped/schedulers.js";
import type { Actor } from "./actor.js";
import { moveAny } from "./drive.js";
import type { Findings } from "./findings.js";
import type { Trace } from "./trace.js";
import { DEFAULTS, type Work } from "./program.js";
import { Run } from "./run.js";

/** Gives the actors in the order in which to offer them the next move. */
type Strategy = (run: Run) => Actor[];

function uniform(random: () => number): Strategy {
  return ({ actors }) => {
    const order = [...actors];
    for (let at = order.length - 1; at > 0; at--) {
      const other = Math.floor(random() * (at + 1));
      [order[at], order[other]] = [order[other], order[at]];
    }
    return order;
  };
}

/** An actor that has moved this often in a row may be polling, so the others get a turn. */
const LONG_TURN = 200;

/**
 * Probabilistic concurrency testing: the actor with the highest random priority runs, and at `depth - 1` random steps
 * the running one drops to the lowest.
 */
function byPriority(random: () => number, depth: number, length: number): Strategy {
  const priorities = new Map<Actor, number>();
  const changes = new Set(Array.from({ length: depth - 1 }, () => 1 + Math.floor(random() * length)));
  let lowest = 0;
  let streak = 0;
  return ({ actors, path }) => {
    streak = path.at(-1) === path.at(-2) ? streak + 1 : 0;
    for (const actor of actors) if (!priorities.has(actor)) priorities.set(actor, random());
    if (changes.has(path.length) || streak >= LONG_TURN) priorities.set(path.at(-1)!, --lowest);
    return [...actors].sort((a, b) => priorities.get(b)! - priorities.get(a)!);
  };
}

function* move(run: Run, order: Actor[]): Work<boolean> {
  // A timer may come first, unless the program could end without it.
  const first = order.find(({ ready, task }) => ready || task === null);
  const early = first?.task === null && run.halt === null && (run.waitsForHost() || order.some(({ ready }) => ready));
  if (early && first.occurrence!.alive && (yield* run.step(first))) return true;
  return yield* moveAny(run, order);
}

export function* sample(findings: Findings): Work {
  const { stage, options } = findings;
  const random = seededRandom(stage.seed);
  const runs = options.maxRuns ?? DEFAULTS.samples;
  let length = 1;
  let tried = 0;
  for (; tried < runs && !findings.mustStop(); tried++) {
    const strategy =
      options.search === "pct"
        ? byPriority(random, 1 + (tried % (options.depth ?? DEFAULTS.depth)), length)
        : uniform(random);
    const run = new Run(stage);
    run.choices.random = random;
    yield* run.start();
    run.observer.tracing = stage.serial && stage.compiled;
    const traces: Trace[] = [];
    while (run.path.length < findings.maxSteps && !findings.outOfTime() && (yield* move(run, strategy(run)))) {
      traces.push(run.observer.trace!);
    }
    if (findings.outOfTime()) break;
    if (run.path.length < findings.maxSteps) findings.ended(run);
    else findings.tooLong(run);
    length = Math.max(length, run.path.length);
    if (run.observer.tracing) yield* compareNeighbours(findings, run, traces);
  }
  const how = options.search === "pct" ? "by random priorities" : "at random";
  stage.omit("sampling", `Only ${tried} schedules were tried, chosen ${how}. Raise --max-runs, or change --seed.`);
}

const GLANCE = { runs: 100, steps: 500 };

/** Tries a few runs at random. A search that goes deep may otherwise never get back to an early choice. */
export function* glance(findings: Findings): Work {
  const random = seededRandom(findings.stage.seed);
  const order = uniform(random);
  const steps = Math.min(GLANCE.steps, findings.maxSteps);
  for (let tried = 0; tried < GLANCE.runs && !findings.mustStop(); tried++) {
    const run = new Run(findings.stage);
    run.choices.random = random;
    yield* run.start();
    while (run.path.length < steps && (yield* move(run, order(run))));
    if (run.path.length < steps) findings.ended(run);
  }
}

function* compareNeighbours(findings: Findings, { opening, moves: path }: Run, traces: Trace[]): Work {
  for (let at = 1; at < path.length && !findings.outOfTime(); at++) {
    if (path[at].actor === path[at - 1].actor || !(traces[at].unprotected || traces[at - 1].unprotected)) continue;
    yield* findings.compare(
      () => [opening, ...path.slice(0, at - 1)],
      [path[at - 1], traces[at - 1]],
      [path[at], traces[at]],
    );
  }
}
