// Looks for a serial order that respects real time and explains every read. The problem is NP-complete, so this is a
// depth-first search with a budget. It tries the order in which transactions ended first, which is what real
// implementations give, and remembers the states from which it has failed.
import { Arrangement, type Candidate, type Item, type Move, type Step } from "./arrangement.js";
import type { Placed } from "./order.js";
import type { Binding, Location, Read } from "./transactions.js";

export class Budget {
  /** The event that the check is trying to justify, or failing that the furthest that the search has stuck at. */
  focus = 0;

  constructor(public left: number) {}

  spend(steps: number): void {
    if ((this.left -= steps) < 0) throw new BudgetSpent();
  }
}

export class BudgetSpent extends Error {}

/** An order, or the read at which the longest attempt stuck. */
export type Found = { order: Placed[]; stuck?: undefined } | { order?: undefined; stuck: Read | undefined };

interface Frame {
  /** The move made from here. */
  step?: Step;
  /** The moves left to try, last first. They are listed only when the obvious one has failed. */
  moves?: Move[];
  obvious?: Item;
}

interface SearchOptions {
  /** Without it the search soon gives up, for a caller that has an easier problem to try next. */
  exhaustive: boolean;
  onStuck?: (read: Read) => void;
}

/** How many times its size a search that is not exhaustive may spend. */
const PATIENCE = 20;

export function findOrder(
  candidates: Candidate[],
  start: (location: Location) => Binding,
  budget: Budget,
  { exhaustive, onStuck }: SearchOptions,
): Found {
  const size = candidates.reduce((sum, { tx, reads }) => sum + 1 + reads.length + tx.writes.length, 0);
  budget.spend(size);
  const floor = exhaustive ? -Infinity : budget.left - PATIENCE * size;
  const state = new Arrangement(candidates, start);
  let stuck = state.lostRead();
  if (stuck) return { stuck };

  const failed = new Set<string>();
  const frames: Frame[] = [{}];
  let deepest = 0;
  const noteStuck = (read: Read | undefined): void => {
    if (!read || frames.length <= deepest) return;
    deepest = frames.length;
    stuck = read;
    onStuck?.(read);
  };

  while (state.required.first) {
    const frame = frames.at(-1);
    if (!frame || budget.left < floor) return { stuck };
    if (frame.step) state.undo(frame.step);
    const move = nextMove(state, frame, budget);
    if (!move) {
      noteStuck(state.unexplained(state.required.first));
      failed.add(state.key);
      frames.pop();
      continue;
    }
    budget.spend(1 + move.item.needs.length + move.item.gives.length);
    frame.step = state.place(move);
    const lost = state.lostRead(frame.step.overwritten);
    noteStuck(lost);
    if (!state.required.first || !(lost || (failed.size && failed.has(state.key)))) frames.push({});
  }
  return { order: frames.slice(0, -1).map(({ step }) => ({ tx: step!.item.tx, commits: step!.commits })) };
}

function nextMove(state: Arrangement, frame: Frame, budget: Budget): Move | undefined {
  if (frame.moves) return frame.moves.pop();
  if (!frame.obvious) {
    frame.obvious = state.required.first!;
    if (state.canPlace(frame.obvious)) {
      const harmless = state.isHarmless(frame.obvious) ? frame.obvious : state.harmlessReaderBefore(frame.obvious);
      if (harmless) frame.moves = [];
      return movesOf(harmless ?? frame.obvious)[0];
    }
  }
  const frontier = state.frontier();
  budget.spend(frontier.length);
  const ready = frontier.filter((item) => state.canPlace(item));
  const harmless = ready.find((item) => state.isHarmless(item));
  frame.moves = harmless
    ? movesOf(harmless).slice(0, 1)
    : ready.flatMap((item) => movesOf(item).slice(item === frame.obvious ? 1 : 0)).reverse();
  return frame.moves.pop();
}

/** The likelier first. */
function movesOf(item: Item): Move[] {
  const ways = item.role === "either" ? [item.tx.committed, !item.tx.committed] : [item.role !== "observe"];
  return ways.map((commits) => ({ item, commits }));
}
