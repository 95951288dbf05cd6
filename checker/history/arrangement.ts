// The state of a search for a serial order: which transactions are still to be placed, and what memory holds.
import { Chain, type Link } from "./chain.js";
import type { Binding, Location, Read, Transaction } from "./transactions.js";

/**
 * - `commit`: must be placed, and its writes count.
 * - `observe`: must be placed, and its writes do not count.
 * - `either`: must be placed, as one of those.
 * - `optional`: may be left out, and its writes count if it is not.
 */
export type Role = "commit" | "observe" | "either" | "optional";

export interface Candidate {
  tx: Transaction;
  role: Role;
  /** The reads that have to be explained. */
  reads: Read[];
}

export interface Item extends Candidate {
  needs: Value[];
  gives: Value[];
  links: Link<Item>[];
  hash: Hash;
}

/** The chains hold only items that are not placed yet. */
interface Cell {
  current: Value;
  /** All that read or write it, by begin. */
  users: Chain<Item>;
}

interface Value {
  binding: Binding;
  cell: Cell;
  /** Those that must be placed and read this value, by end. */
  readers: Chain<Item>;
  /** By begin. */
  writers: Chain<Item>;
  /** Unplaced readers, optional ones too. A value with none is as good as any other, so it is not hashed. */
  wanted: number;
  hash: Hash;
}

export interface Move {
  item: Item;
  commits: boolean;
}

/** What it takes to undo a move. */
export interface Step extends Move {
  overwritten: Value[];
  hash: Hash;
  latestBegin: number;
  earliestAbort: number;
}

type Hash = readonly [number, number];

const randomHash = (): Hash => [(Math.random() * 2 ** 32) | 0, (Math.random() * 2 ** 32) | 0];
const mix = (a: Hash, b: Hash): Hash => [a[0] ^ b[0], a[1] ^ b[1]];
const byEnd = ({ tx: a }: Item, { tx: b }: Item): number => (a.end === b.end ? a.begin - b.begin : a.end - b.end);

export class Arrangement {
  /** Those that must be placed, by end. */
  readonly required = new Chain<Item>();
  private readonly all = new Chain<Item>();
  /** Those that whatever begins after their end has to wait for, by end. */
  private readonly barriers = new Chain<Item>();
  private readonly cells = new Map<Location, Cell>();
  private readonly values = new Map<Binding, Value>();
  private hash: Hash = [0, 0];
  /** An aborted transaction may count as committed only if no other in the order begins after its abort. */
  private latestBegin = -1;
  private earliestAbort = Infinity;

  constructor(
    candidates: Candidate[],
    private readonly start: (location: Location) => Binding,
  ) {
    const items = candidates.map(({ tx, role, reads }): Item => ({
      tx,
      role,
      reads,
      needs: reads.map(({ binding }) => this.valueOf(binding)),
      gives: role === "observe" ? [] : tx.writes.map((binding) => this.valueOf(binding)),
      links: [],
      hash: randomHash(),
    }));
    const join = (chain: Chain<Item>, item: Item): void => {
      if (chain.previous.value !== item) item.links.push(chain.append(item));
    };
    for (const item of items.sort((a, b) => a.tx.begin - b.tx.begin)) {
      join(this.all, item);
      for (const value of item.needs) {
        value.wanted++;
        join(value.cell.users, item);
      }
      for (const value of item.gives) {
        join(value.writers, item);
        join(value.cell.users, item);
      }
    }
    for (const item of items.sort(byEnd)) {
      if (item.role !== "optional" || item.tx.committed) join(this.barriers, item);
      if (item.role === "optional") continue;
      join(this.required, item);
      for (const value of item.needs) join(value.readers, item);
    }
  }

  private valueOf(binding: Binding): Value {
    let value = this.values.get(binding);
    if (value) return value;
    const known = this.cells.get(binding.location);
    const cell = known ?? ({ users: new Chain() } as Cell);
    value = { binding, cell, readers: new Chain(), writers: new Chain(), wanted: 0, hash: randomHash() };
    this.values.set(binding, value);
    if (!known) {
      this.cells.set(binding.location, cell);
      cell.current = this.valueOf(this.start(binding.location));
    }
    return value;
  }

  /** The same for two states from which the same orders go on, up to a 64-bit hash. */
  get key(): string {
    return `${this.hash[0]},${this.hash[1]}`;
  }

  /** Those that real time lets come next, soonest end first. */
  frontier(): Item[] {
    const items: Item[] = [];
    for (let link = this.all.next; link.value && this.isDue(link.value); link = link.next) items.push(link.value);
    return items.sort(byEnd);
  }

  private isDue({ tx }: Item): boolean {
    return tx.begin < (this.barriers.first?.tx.end ?? Infinity);
  }

  canPlace(item: Item): boolean {
    const { begin, end } = item.tx;
    if (!this.isDue(item) || begin > this.earliestAbort || (isRevived(item) && end < this.latestBegin)) return false;
    return this.unexplained(item) === undefined;
  }

  unexplained(item: Item): Read | undefined {
    return item.reads.find((_, index) => item.needs[index].cell.current !== item.needs[index]);
  }

  /** Nothing that could go before it would notice if it went first, so no other choice needs to be tried. */
  isHarmless(item: Item): boolean {
    const { role, tx, gives } = item;
    if (role === "optional") return false;
    if (role === "either") {
      return gives.every(({ cell, wanted }) => (tx.committed ? !cell.users.firstOtherThan(item) : wanted === 0));
    }
    return gives.every(({ cell }) => (cell.users.firstOtherThan(item)?.tx.begin ?? Infinity) > tx.end);
  }

  /** One that can be placed now, at no cost, and reads what `writer` is about to overwrite. */
  harmlessReaderBefore(writer: Item): Item | undefined {
    for (const { cell } of writer.gives) {
      for (let link = cell.users.next; link.value && this.isDue(link.value); link = link.next) {
        if (link.value !== writer && this.canPlace(link.value) && this.isHarmless(link.value)) return link.value;
      }
    }
    return undefined;
  }

  /** A read of one of `values` that is lost: memory holds something else, and nothing can write it in time. */
  lostRead(values: Iterable<Value> = this.values.values()): Read | undefined {
    let earliest: Read | undefined;
    for (const value of values) {
      const reader = value.readers.first;
      if (!reader || value.cell.current === value) continue;
      if ((value.writers.firstOtherThan(reader)?.tx.begin ?? Infinity) < reader.tx.end) continue;
      const read = reader.reads[reader.needs.indexOf(value)];
      if (!earliest || read.event < earliest.event) earliest = read;
    }
    return earliest;
  }

  place({ item, commits }: Move): Step {
    const { hash, latestBegin, earliestAbort } = this;
    const overwritten: Value[] = [];
    for (const link of item.links) link.takeOut();
    this.hash = mix(hash, item.hash);
    for (const value of item.needs) if (--value.wanted === 0) this.hash = mix(this.hash, value.hash);
    for (const value of commits ? item.gives : []) {
      const old = value.cell.current;
      overwritten.push(old);
      value.cell.current = value;
      if (old.wanted) this.hash = mix(this.hash, old.hash);
      if (value.wanted) this.hash = mix(this.hash, value.hash);
    }
    this.latestBegin = Math.max(latestBegin, item.tx.begin);
    if (isRevived(item)) this.earliestAbort = Math.min(earliestAbort, item.tx.end);
    return { item, commits, overwritten, hash, latestBegin, earliestAbort };
  }

  undo({ item, overwritten, hash, latestBegin, earliestAbort }: Step): void {
    for (const link of item.links) link.putBack();
    for (const value of item.needs) value.wanted++;
    for (const value of overwritten) value.cell.current = value;
    this.hash = hash;
    this.latestBegin = latestBegin;
    this.earliestAbort = earliestAbort;
  }
}

function isRevived({ role, tx }: Item): boolean {
  return role === "optional" && !tx.committed;
}
