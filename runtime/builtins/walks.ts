// Iterations whose position is a variable, so that it rolls back.
import { isObject, type Site } from "../base/values.js";
import { isNew } from "../memory/births.js";
import { isProxy, read, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { cell, writeVariable, type Cell } from "../memory/variables.js";
import { callingUncompiled, hold, irrevocable } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { callsUnseen } from "./boundary.js";
import type { Collection } from "./collections.js";
import { ABSENT, edits, type Order } from "./order.js";
import { sideTable } from "./side-table.js";

export const done = Symbol("done");
const FINISHED = "finished";

export function move(position: Cell, to: unknown): void {
  writeVariable(position);
  position.v = to;
}

export abstract class Walk<Position = unknown> {
  readonly position: Cell;
  /** The iterator object that the program holds. It is the one to ask until a rollback leaves it behind. */
  native: Iterator<unknown> | null = null;
  /** The engine's own `next` for it. The program may replace that, even for every such iterator. */
  nativeNext: (() => IteratorResult<unknown>) | null = null;

  constructor(
    readonly source: object,
    /** "keys", "values" or "entries". */
    readonly part: string,
    /** The position after the latest step, whether or not that was undone. */
    protected reached: Position | typeof FINISHED,
  ) {
    this.position = cell(reached, "iterator");
  }

  /** The next value, or `done`. */
  next(): unknown {
    const at = read(this.position, "v").v;
    if (at === FINISHED) return done;
    if (at !== this.reached) this.native = null;
    let value = this.valueAt(at as Position);
    if (this.native !== null) {
      const result = this.nativeNext!.call(this.native);
      value = result.done ? done : result.value;
    }
    if (value === done) move(this.position, (this.reached = FINISHED));
    return value;
  }

  /** For the explorer: what its results depend on, without its caches. */
  state(): unknown[] {
    return [this.source, this.part, this.position];
  }

  protected moveTo(to: Position): Position {
    move(this.position, to);
    return (this.reached = to);
  }

  /** It also moves the position on. */
  protected abstract valueAt(at: Position): unknown;
}

/** Over an array, a typed array or anything else with a length. */
export class IndexWalk extends Walk<number> {
  protected valueAt(at: number): unknown {
    const { native, part } = this;
    const source = read(read(this.source, "length"), at) as unknown[];
    if (native === null && !(at < Math.trunc(source.length))) return done;
    this.moveTo(at + 1);
    return native !== null || part === "keys" ? at : part === "values" ? source[at] : [at, source[at]];
  }
}

/** A `for…in`, which skips the keys that are deleted while it runs. */
export class KeyWalk extends Walk<number> {
  private readonly names: string[] = [];

  constructor(source: object) {
    super(source, "keys", 0);
    for (const name in source) this.names.push(name);
  }

  override state(): unknown[] {
    return [...super.state(), this.names];
  }

  protected valueAt(at: number): unknown {
    const { names, source } = this;
    while (at < names.length && !isProxy(source) && !(names[at] in source)) at++;
    this.moveTo(at + 1);
    return names[at] ?? done;
  }
}

/** An entry that an iteration has met. */
interface Visit {
  readonly key?: unknown;
  readonly rank: number;
  following: Visit | null;
}

/** Over a Map or a Set. Its position is the latest visit, so those that no rollback can reach are garbage. */
export class EntryWalk extends Walk<Visit> {
  private feed: Iterator<unknown>;
  private disturbances = edits.disturbances;

  constructor(
    private readonly table: Collection,
    source: object,
    part: string,
  ) {
    super(source, part, { rank: -1, following: null });
    this.feed = table.keys(source);
  }

  override state(): unknown[] {
    const order = this.table.orders.get(this.source);
    return [...super.state(), ...Array.from(this.table.keys(this.source), (key, index) => order?.rankOf(key) ?? index)];
  }

  /** Starts a new feed, after the entries up to `at`. */
  private seek(at: Visit, order: Order | undefined): void {
    const { table, source } = this;
    let index = 0;
    this.feed = table.keys(source);
    for (const key of table.keys(source)) {
      if ((order?.rankOf(key) ?? index++) > at.rank) break;
      this.feed.next();
    }
    at.following = this.native = null;
  }

  protected valueAt(at: Visit): unknown {
    const { table, part, disturbances } = this;
    const source = readAll(this.source);
    const order = table.orders.get(source);
    this.disturbances = edits.disturbances;
    const disturbed = disturbances !== edits.disturbances && edits.disturbedAt.get(source)! > disturbances;
    if (disturbed || this.reached === FINISHED) this.seek(at, order);
    // After a rollback the same entries come again, but for those that have been deleted since.
    while (order && at.following && !isIntact(at.following, table, source, order)) at = at.following;
    if (at.following === null) {
      const { done: ended, value: key } = this.feed.next();
      if (ended) return done;
      at.following = { key, rank: order?.rankOf(key) ?? at.rank + 1, following: null };
    }
    const { key } = this.moveTo(at.following);
    if (part === "keys" || this.native !== null) return key;
    return part === "values" ? table.valueOf(source, key) : [key, table.valueOf(source, key)];
  }
}

function isIntact({ key, rank }: Visit, table: Collection, source: object, order: Order): boolean {
  return table.get(source, key) !== ABSENT && order.rankOf(key) === rank;
}

/** One result of an uncompiled iterator. */
interface Recorded {
  result?: unknown;
  thrown?: boolean;
  following?: Recorded;
}

/** What an uncompiled iterator has given. It cannot go back, so a retry is given the same again. */
export class Tape {
  /** Results that no rollback can reach any more are garbage. */
  readonly position = cell({}, "iterator");
  /** A fragment that used it has committed. */
  private old = false;

  constructor(iterator: object) {
    // The iterator may outlive a rollback that its tape was made in.
    if (!isNew(iterator)) this.position.epoch = 0;
    hold({ state: this, commit: () => void (this.old = true) });
  }

  next(next: Callable, iterator: object, site: Site, library: boolean): unknown {
    const recorded = read(this.position, "v").v as Recorded;
    if (recorded.following === undefined) {
      if (library) {
        callingUncompiled(site);
        callsUnseen(next, site);
      }
      try {
        const result = next.call(iterator) as IteratorResult<unknown>;
        // A library may use one result object again and again.
        recorded.result = library && isObject(result) ? { value: result.value, done: result.done } : result;
      } catch (error) {
        if (r.aborting) throw error;
        recorded.result = error;
        recorded.thrown = true;
      }
      recorded.following = {};
    }
    move(this.position, recorded.following);
    if (recorded.thrown) throw recorded.result;
    return recorded.result;
  }

  /** Comes before the iterator is closed or sent a value, which no replay can make up for. */
  interrupt(site: Site): void {
    if (this.old) irrevocable(site);
    else callingUncompiled(site);
    move(this.position, {});
  }
}

/** For the built-in iterators that compiled code has asked for. */
export const walks = /* @__PURE__ */ sideTable<Walk>();
const tapes = new WeakMap<object, Tape>();

/** What stands behind an iterator object that is not compiled code. */
export function walkOf(iterator: unknown): Walk | Tape | undefined {
  return tapes.get(iterator as object) ?? walks.get(iterator);
}

export function tapeOf(iterator: object): Tape {
  let tape = tapes.get(iterator);
  if (tape === undefined) tapes.set(iterator, (tape = new Tape(iterator)));
  return tape;
}
