import type { Identity } from "./places.js";
import type { Work } from "./program.js";
import { runsOf } from "./schedule.js";

type Turn = [actor: Identity, times: number];

/** Changes that may save a switch or a step: a turn left out, joined to the same actor's next, or cut short. */
function* variants(turns: Turn[]): Generator<Turn[]> {
  for (let at = 0; at < turns.length; at++) {
    const before = turns.slice(0, at);
    const next = turns.findIndex(([actor], index) => index > at && actor === turns[at][0]);
    if (next >= 0) {
      const between = turns.slice(at + 1, next);
      const after = turns.slice(next + 1);
      yield [...before, turns[at], turns[next], ...between, ...after];
      yield [...before, ...between, turns[at], turns[next], ...after];
    }
    yield [...before, ...turns.slice(at + 1)];
  }
  for (const [at, [actor, times]] of turns.entries()) {
    for (let fewer = 1; fewer < times; fewer++)
      yield turns.map((turn, index) => (index === at ? [actor, fewer] : turn));
  }
}

/**
 * Looks for a path with fewer switches, then fewer steps. `attempt` gives the path that a run really took when asked for
 * one, if it still shows the same thing, and otherwise null.
 */
export function* shorten(
  path: Identity[],
  attempt: (path: Identity[]) => Work<Identity[] | null>,
  mayGoOn: () => boolean,
): Work<Identity[]> {
  search: for (;;) {
    const turns = runsOf(path);
    for (const variant of variants(turns)) {
      if (!mayGoOn()) return path;
      const taken = yield* attempt(variant.flatMap(([actor, times]) => Array<Identity>(times).fill(actor)));
      if (taken === null || (runsOf(taken).length - turns.length || taken.length - path.length) >= 0) continue;
      path = taken;
      continue search;
    }
    return path;
  }
}
