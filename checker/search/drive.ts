// Takes runs along given paths, and on to their ends.
import type { Actor } from "./actor.js";
import { NO_CHOICES } from "./choices.js";
import type { Move } from "./places.js";
import type { Work } from "./program.js";
import { Run } from "./run.js";
import type { Stage } from "./stage.js";
import { Recorder } from "./timeline.js";

/** Makes a move that is known to be possible. False if it was not, after all. */
export function* retake(run: Run, actor: Actor | undefined, choices = NO_CHOICES): Work<boolean> {
  if (actor === undefined) return false;
  if (yield* run.step(actor, choices)) return true;
  if (run.rescuable() !== actor) return false;
  yield* run.rescue(actor, choices);
  return true;
}

/** A new run that has taken whichever of these moves it could. The root's move holds the choices of its start. */
export function* follow(stage: Stage, path: Move[], recorded = false): Work<Run> {
  const run = new Run(stage);
  const { root } = stage.places;
  if (recorded) run.observer.timeline = new Recorder(run);
  yield* run.start(path.find(({ actor }) => actor === root)?.choices);
  for (const { actor: identity, choices } of path) {
    const actor = run.find(identity);
    if (recorded) yield* retake(run, actor, choices);
    else if (actor !== undefined) yield* run.step(actor, choices);
  }
  return run;
}

/** Makes one move: of the first task that can, or else whatever else keeps the program going. False at the end. */
export function* moveAny(run: Run, actors: Actor[]): Work<boolean> {
  if (run.halt !== null) return false;
  for (const actor of actors) if (actor.task !== null && (yield* run.step(actor))) return true;
  if (run.waitsForHost()) {
    for (const actor of actors) if (actor.task === null && (yield* run.step(actor))) return true;
  }
  const stuck = run.failure() ? undefined : run.rescuable();
  if (stuck !== undefined) yield* run.rescue(stuck);
  return stuck !== undefined;
}

/** Lets the actors take turns. False if the run has not ended within `limit` moves. */
export function* finish(run: Run, limit: number): Work<boolean> {
  for (let moves = 0; moves <= limit; moves++) {
    const next = run.actors.indexOf(run.path.at(-1)!) + 1;
    if (!(yield* moveAny(run, [...run.actors.slice(next), ...run.actors.slice(0, next)]))) return true;
  }
  return false;
}

/** What `follow` takes. */
export function movesOf({ opening, moves }: Run): Move[] {
  return opening.choices.length === 0 ? [...moves] : [opening, ...moves];
}
