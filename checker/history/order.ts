import type { Binding, Location, Read, Transaction } from "./transactions.js";

/** A transaction's place in a serial order. Its writes count only if it `commits` there. */
export interface Placed {
  tx: Transaction;
  commits: boolean;
}

/** A serial order that can tell what memory holds at any point of it. */
export class SerialOrder {
  /** A hole is left where a transaction was removed, so that positions stay. */
  private readonly entries: (Placed | undefined)[] = [];
  private readonly positions = new Map<Transaction, number>();
  private readonly versions = new Map<Location, { position: number; binding: Binding }[]>();

  get length(): number {
    return this.entries.length;
  }

  push(placed: Placed): void {
    const position = this.entries.push(placed) - 1;
    this.positions.set(placed.tx, position);
    if (!placed.commits) return;
    for (const binding of placed.tx.writes) {
      const versions = this.versions.get(binding.location);
      if (versions) versions.push({ position, binding });
      else this.versions.set(binding.location, [{ position, binding }]);
    }
  }

  /** Only for a transaction that does not commit here, which no other can depend on. */
  remove(tx: Transaction): void {
    this.entries[this.positions.get(tx)!] = undefined;
    this.positions.delete(tx);
  }

  truncate(length: number): void {
    while (this.entries.length > length) {
      const placed = this.entries.pop();
      if (!placed) continue;
      this.positions.delete(placed.tx);
      if (placed.commits) for (const { location } of placed.tx.writes) this.versions.get(location)!.pop();
    }
  }

  slice(from = 0, to = this.length): Placed[] {
    return this.entries.slice(from, to).filter((placed) => placed !== undefined);
  }

  positionOf(tx: Transaction): number | undefined {
    return this.positions.get(tx);
  }

  commits(tx: Transaction): boolean {
    return this.entries[this.positions.get(tx)!]!.commits;
  }

  /** What `location` holds after the first `length` entries. */
  holds(location: Location, length: number): Binding {
    const versions = this.versions.get(location) ?? [];
    let low = 0;
    for (let high = versions.length; low < high;) {
      const middle = (low + high) >> 1;
      if (versions[middle].position < length) low = middle + 1;
      else high = middle;
    }
    return low ? versions[low - 1].binding : location.initial;
  }

  explains({ binding }: Read, length: number): boolean {
    return this.holds(binding.location, length) === binding;
  }
}

/** Where to cut an order so as to rearrange the rest: at `start`, then ever further back, and last of all at 0. */
export function* cutsFrom(start: number): Generator<number> {
  for (let back = 0; back < start; back = back * 4 || 2) yield start - back;
  yield 0;
}
