// What a transaction has read from the heap, and what it will write there.
import { threadError } from "./errors.js";
import { heap, WRITE_LIMIT } from "./layout.js";

const FIRST_SIZE = 256;
/** Logs longer than this lose their repeats before they grow, and are not kept for the next transaction. */
const LONG = 1 << 16;

function doubled<T extends Int32Array | Float64Array>(array: T): T {
  const result = new (array.constructor as new (length: number) => T)(array.length * 2);
  result.set(array);
  return result;
}

export class ReadLog {
  addresses = new Int32Array(FIRST_SIZE);
  values = new Float64Array(FIRST_SIZE);
  length = 0;

  /** Reads the heap, and gives the position of the value. */
  add(address: number): number {
    if (this.length === this.addresses.length) this.makeRoom();
    this.addresses[this.length] = address;
    this.values[this.length] = heap[address];
    return this.length++;
  }

  /** Whether the heap still holds every value. */
  unchanged(): boolean {
    const { addresses, values, length } = this;
    const slots = heap;
    for (let at = 0; at < length; at++) if (!Object.is(slots[addresses[at]], values[at])) return false;
    return true;
  }

  private makeRoom(): void {
    const { addresses, values, length } = this;
    if (length >= LONG) {
      // A cache and not a set: the repeats that it misses only take room.
      const kept = new Int32Array(length);
      this.length = 0;
      for (let at = 0; at < length; at++) {
        const line = hash(addresses[at], length);
        const earlier = kept[line];
        if (earlier < this.length && addresses[earlier] === addresses[at] && Object.is(values[earlier], values[at]))
          continue;
        kept[line] = this.length;
        addresses[this.length] = addresses[at];
        values[this.length++] = values[at];
      }
      if (this.length < length / 2) return;
    }
    this.addresses = doubled(addresses);
    this.values = doubled(values);
  }

  get isLong(): boolean {
    return this.addresses.length > LONG;
  }
}

/** `size` is a power of two. */
function hash(address: number, size: number): number {
  return Math.imul(address, 0x9e3779b1) >>> (Math.clz32(size) + 1);
}

/** A map from address to value, in the order first written, which can be cut back to an earlier length. */
export class WriteSet {
  addresses = new Int32Array(FIRST_SIZE);
  values = new Float64Array(FIRST_SIZE);
  length = 0;
  /** Open addressing. Each line is 0, or one more than an entry's position. */
  private table = new Int32Array(FIRST_SIZE * 2);

  /** A bit for each address, modulo 31. */
  private filter = 0;

  mayHave(address: number): boolean {
    return (this.filter & (1 << (address % 31))) !== 0;
  }

  private lineOf(address: number): number {
    const { table, addresses } = this;
    let line = hash(address, table.length);
    while (table[line] !== 0 && addresses[table[line] - 1] !== address) line = (line + 1) & (table.length - 1);
    return line;
  }

  /** The entry's position, or -1. */
  find(address: number): number {
    return this.table[this.lineOf(address)] - 1;
  }

  add(address: number, value: number): void {
    if (this.length === this.addresses.length) this.grow();
    this.addresses[this.length] = address;
    this.values[this.length] = value;
    this.filter |= 1 << (address % 31);
    this.table[this.lineOf(address)] = ++this.length;
  }

  /** Removing the latest entry first leaves the table as it was before, with no gap in a run of lines. */
  truncate(length: number): void {
    if (length === 0) this.filter = 0;
    while (this.length > length) this.table[this.lineOf(this.addresses[--this.length])] = 0;
  }

  private grow(): void {
    if (this.length >= WRITE_LIMIT) throw threadError("shared-write-limit", [], WRITE_LIMIT);
    this.addresses = doubled(this.addresses);
    this.values = doubled(this.values);
    this.table = new Int32Array(this.table.length * 2);
    for (let at = 0; at < this.length; at++) this.table[this.lineOf(this.addresses[at])] = at + 1;
  }

  get isLong(): boolean {
    return this.addresses.length > LONG;
  }
}
