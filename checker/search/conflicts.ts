// Violations and races: two actors that, in one state of a `strong` run, are about to use one location.
import { ALL, KEYS } from "../../runtime/memory/transaction.js";
import { follow, movesOf } from "./drive.js";
import { locationName } from "./names.js";
import type { Move, Place } from "./places.js";
import type { Work } from "./program.js";
import type { Access, Conflict } from "./result.js";
import type { Stage } from "./stage.js";
import type { Trace, Use } from "./trace.js";

/** Two transitions from one state, of which the second is unprotected. */
interface Suspects {
  first: Move;
  second: Move;
}

export interface Clash extends Suspects {
  conflict: Conflict;
  place: Place;
  /** The same two steps conflict on a location with a better name. */
  repeats: boolean;
  /** To the state. */
  path: Move[];
}

/** The pairs of uses that `same` takes for one location, with one a write and the second unprotected. */
export function* clashes(first: Trace, second: Trace, same: (a: Use, b: Use) => boolean): Generator<[Use, Use]> {
  for (const b of second.uses) {
    if (b.protected) continue;
    for (const a of first.uses) {
      if ((a.writes || b.writes) && !(a.inCallback && b.inCallback) && same(a, b)) yield [a, b];
    }
  }
}

/** Places can be shared, so only a run in which both move can tell whether the location is the same. */
export function* confirm(stage: Stage, path: Move[], { first, second }: Suspects): Work<Clash[]> {
  const run = yield* follow(stage, path);
  const taken = movesOf(run);
  const actors = [run.find(first.actor), run.find(second.actor)];
  if (actors.includes(undefined)) return [];
  run.observer.tracing = true;
  const traces: Trace[] = [];
  for (const [at, actor] of actors.entries()) {
    if (actor!.over) return [];
    yield* run.step(actor!, [first, second][at].choices, true);
    traces.push(run.observer.trace!);
  }
  const same = (a: Use, b: Use): boolean =>
    a.target === b.target && (a.key === b.key || a.key === ALL || b.key === ALL);
  const found = [...clashes(traces[0], traces[1], same)];
  const isVague = ({ key }: Use): boolean => key === ALL || key === KEYS;
  // One call of a built-in uses several locations. It is named once, by the most telling.
  found.sort(([a, b], [c, d]) => Number(isVague(a) || isVague(b)) - Number(isVague(c) || isVague(d)));
  const seen = new Set<string>();
  return found.map(([a, b]) => {
    const named = isVague(b) ? a : b;
    const location = locationName(run, named.target, named.key, named.site) ?? String(named.key);
    const repeats = seen.has(a.site + b.site);
    seen.add(a.site + b.site);
    return {
      conflict: { location, accesses: [accessOf(a), accessOf(b)] },
      place: b.place,
      repeats,
      path: taken,
      first,
      second,
    };
  });
}

export function accessOf({ writes, protected: inFragment, site }: Use): Access {
  return { kind: writes ? "write" : "read", protected: inFragment, site };
}

/** Conflicts on one location between the same two lines are one to the reader. */
export function conflictKey({ location, accesses }: Conflict): string {
  const lines = accesses.map((access) => `${access.protected} ${access.site?.replace(/:\d+$/, "")}`);
  return JSON.stringify([location, ...lines.sort()]);
}
