import type { Move } from "./places.js";
import type { Work } from "./program.js";
import { runsOf } from "./schedule.js";

type Turn = [actor: Move, times: number];

const pathOf = (turns: Turn[]): Move[] => turns.flatMap(([actor, times]) => Array<Move>(times).fill(actor));

/** A turn joined to the same actor's next, or left out. */
function* regrouped(turns: Turn[]): Generator<Turn[]> {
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
}

/** Some moves of one actor put off to the end. An attempt that is rolled back to no purpose is such a stretch. */
function* thinned(path: Move[]): Generator<Move[]> {
  const movesOf = new Map<Move, number[]>();
  path.forEach((actor, at) => movesOf.set(actor, [...(movesOf.get(actor) ?? []), at]));
  for (let length = 1; length < path.length; length++) {
    for (const moves of movesOf.values()) {
      for (let from = 0; from + length <= moves.length; from++) {
        const [first, last] = [moves[from], moves[from + length - 1]];
        const isCut = (actor: Move, at: number): boolean => actor === path[first] && at >= first && at <= last;
        // Within a turn, it makes no difference which moves go.
        if (path[last + 1] === path[last] && last - first < length) continue;
        yield [...path.filter((actor, at) => !isCut(actor, at)), ...path.filter(isCut)];
      }
    }
  }
}

/** A stretch of the run left out, as when two attempts bring each other down and start again. */
function* spliced(path: Move[]): Generator<Move[]> {
  for (let length = 2; length < path.length; length++) {
    for (let from = 0; from + length <= path.length; from++) {
      const cut = path.slice(from, from + length);
      if (cut.some((actor) => actor !== cut[0])) yield [...path.slice(0, from), ...path.slice(from + length)];
    }
  }
}

/** A turn made longer, which may let its attempt commit before anything disturbs it. */
function* lengthened(turns: Turn[], length: number): Generator<Turn[]> {
  for (const [at, [actor, times]] of turns.entries()) {
    for (const more of [1, 2, length]) yield turns.map((turn, index) => (index === at ? [actor, times + more] : turn));
  }
}

/** A turn brought forward, or the same for all that its actor still has to do. */
function* advanced(turns: Turn[]): Generator<Turn[]> {
  for (let at = 1; at < turns.length; at++) {
    for (let to = 0; to < at; to++) {
      const [before, after] = [turns.slice(0, to), turns.slice(to)];
      yield [...before, turns[at], ...after.filter((turn) => turn !== turns[at])];
      const own = after.filter(([actor]) => actor === turns[at][0]);
      if (own.length > 1 && own[0] === turns[at]) yield [...before, ...own, ...after.filter((it) => !own.includes(it))];
    }
  }
}

function* variants(path: Move[]): Generator<Move[]> {
  const turns = runsOf(path);
  for (const variant of regrouped(turns)) yield pathOf(variant);
  yield* spliced(path);
  yield* thinned(path);
  for (const variant of lengthened(turns, path.length)) yield pathOf(variant);
  for (const variant of advanced(turns)) yield pathOf(variant);
}

/**
 * Looks for a path with fewer steps, then fewer switches. `attempt` gives the path that a run really took when asked for
 * one, if it still shows the same thing, and otherwise null.
 */
export function* shorten(
  path: Move[],
  attempt: (path: Move[]) => Work<Move[] | null>,
  mayGoOn: () => boolean,
): Work<Move[]> {
  search: for (;;) {
    const switches = runsOf(path).length;
    for (const variant of variants(path)) {
      if (!mayGoOn()) return path;
      const taken = yield* attempt(variant);
      if (taken === null || (taken.length - path.length || runsOf(taken).length - switches) >= 0) continue;
      path = taken;
      continue search;
    }
    return path;
  }
}
