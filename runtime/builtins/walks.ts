// Iterations whose position is a variable, so that it rolls back.
import type { Callable } from "../core/frames.js";
import { isObject, r, type Site } from "../core/registers.js";
import { callingUncompiled, hold, irrevocable } from "../memory/effects.js";
import { isProxy, read, readAll } from "../memory/reads.js";
import { cell, writeVariable, type Cell } from "../memory/variables.js";
import type { Collection } from "./collections.js";
import { edits } from "./order.js";

export const done = Symbol("done");
const FINISHED = -1;
/** How often an iteration over a collection considers forgetting the keys that have left it. */
const FORGET_EVERY = 1024;

export function move(position: Cell, to: unknown): void {
  writeVariable(position);
  position.v = to;
}

export abstract class Walk {
  readonly position = cell(0, "iterator");
  /** The iterator object that the program holds. It is the one to ask until a rollback leaves it behind. */
  native: Iterator<unknown> | null = null;
  /** The position that the native iterators are at. */
  protected reached = 0;

  constructor(
    readonly source: object,
    /** "keys", "values" or "entries". */
    readonly part: string,
  ) {}

  /** The next value, or `done`. */
  next(): unknown {
    const { position } = this;
    const at = (this.native === null ? position : read(position, "v")).v as number;
    if (at === FINISHED) return done;
    if (at !== this.reached) this.native = null;
    let value = this.valueAt(at);
    if (this.native !== null) {
      const result = this.native.next();
      value = result.done ? done : result.value;
    }
    if (value === done) move(position, (this.reached = FINISHED));
    return value;
  }

  /** It also moves the position on. */
  protected abstract valueAt(at: number): unknown;
}

/** Over an array, a typed array or anything else with a length. */
export class IndexWalk extends Walk {
  protected valueAt(at: number): unknown {
    const { native, part } = this;
    const source = read(read(this.source, "length"), at) as unknown[];
    if (native === null && !(at < Math.trunc(source.length))) return done;
    move(this.position, at + 1);
    this.reached = at + 1;
    return native !== null || part === "keys" ? at : part === "values" ? source[at] : [at, source[at]];
  }
}

/** A `for…in`, which skips the keys that are deleted while it runs. */
export class KeyWalk extends Walk {
  private readonly names: string[] = [];

  constructor(source: object) {
    super(source, "keys");
    for (const name in source) this.names.push(name);
  }

  protected valueAt(at: number): unknown {
    const { names, source } = this;
    while (at < names.length && !isProxy(source) && !(names[at] in source)) at++;
    move(this.position, at + 1);
    return names[at] ?? done;
  }
}

/** Over a Map or a Set. It remembers the keys that it has met, to find its place again. */
export class EntryWalk extends Walk {
  private visited: unknown[] = [];
  private feed: Iterator<unknown>;
  private removals = edits.removals;
  private disturbances = edits.disturbances;

  constructor(
    private readonly table: Collection,
    source: object,
    part: string,
  ) {
    super(source, part);
    this.feed = table.keys(source);
  }

  /** Starts a new feed, after the keys that were visited and are still in place. Gives those keys. */
  private seek(at: number): unknown[] {
    const { visited, table, source } = this;
    const passed = [];
    let index = 0;
    this.feed = table.keys(source);
    for (const key of table.keys(source)) {
      while (index < at && !Object.is(visited[index], key)) index++;
      if (index++ >= at) break;
      passed.push(this.feed.next().value);
    }
    visited.length = this.reached = at;
    this.native = null;
    this.removals = edits.removals;
    return passed;
  }

  protected valueAt(at: number): unknown {
    const { table, part, position } = this;
    const source = readAll(this.source);
    const disturbed = this.disturbances !== edits.disturbances && edits.disturbedAt.get(source)! > this.disturbances;
    this.disturbances = edits.disturbances;
    // After a rollback the same keys come again, unless one of them may have gone.
    if (disturbed || this.reached === FINISHED || (at < this.reached && this.removals !== edits.removals))
      this.seek(at);
    if (at === this.reached) {
      const step = this.feed.next();
      if (step.done) return done;
      this.visited[this.reached++] = step.value;
    }
    const key = this.visited[at];
    move(position, at + 1);
    if (at % FORGET_EVERY === FORGET_EVERY - 1 && at > 2 * table.size!(source) && !r.stepped) {
      hold({ commit: () => this.forget() });
    }
    if (part === "keys" || this.native !== null) return key;
    return part === "values" ? table.valueOf(source, key) : [key, table.valueOf(source, key)];
  }

  /** Keeps an endless loop over a work list in constant memory. No rollback can go back before a commit. */
  private forget(): void {
    const { position } = this;
    if (position.v === FINISHED) return;
    this.visited = this.seek(position.v as number);
    position.v = this.reached = this.visited.length;
  }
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
    if (iterator !== r.newest) this.position.epoch = 0;
    hold({ state: this, commit: () => void (this.old = true) });
  }

  next(next: Callable, iterator: object, site: Site, library: boolean): unknown {
    const recorded = read(this.position, "v").v as Recorded;
    if (recorded.following === undefined) {
      if (library) callingUncompiled(site);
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

/** What stands behind an iterator object that is not compiled code. */
export const walks = new WeakMap<object, Walk | Tape>();

export function tapeOf(iterator: object): Tape {
  let tape = walks.get(iterator);
  if (!(tape instanceof Tape)) walks.set(iterator, (tape = new Tape(iterator)));
  return tape;
}
