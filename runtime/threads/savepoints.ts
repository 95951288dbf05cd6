// Undoes the shared writes of a nested transaction. The local runtime does not call this: a mark's time changes when
// it is undone, and the next shared access notices. So a nested transaction that writes nothing shared costs nothing.
import { isOpen } from "../memory/log.js";
import type { Mark } from "../memory/transaction.js";
import type { WriteSet } from "./logs.js";

interface Savepoint {
  mark: Mark;
  time: number;
  /** How many writes came before it. */
  length: number;
  /** What those of them that it overwrote held, by position. */
  overwritten: Map<number, number> | null;
}

export class Savepoints {
  /** Outermost first. */
  readonly stack: Savepoint[] = [];

  constructor(private readonly writes: WriteSet) {}

  /** Catches up with the nested transactions that have ended or been undone. */
  settle(): void {
    const { stack, writes } = this;
    const undone = stack.findIndex(({ mark, time }) => mark.time !== time);
    while (undone >= 0 && stack.length > undone) {
      const { length, overwritten } = stack.pop()!;
      overwritten?.forEach((value, at) => (writes.values[at] = value));
      writes.truncate(length);
    }
    while (stack.length > 0 && !isOpen(stack[stack.length - 1].mark)) {
      const { overwritten } = stack.pop()!;
      if (stack.length > 0) overwritten?.forEach((value, at) => this.keep(at, value));
    }
  }

  /** Comes before a write inside `mark`. */
  cover(mark: Mark | null): void {
    if (mark === null || this.stack.at(-1)?.mark === mark) return;
    this.cover(mark.parent);
    this.stack.push({ mark, time: mark.time, length: this.writes.length, overwritten: null });
  }

  /** Comes before the write at a position is replaced. */
  keep(at: number, value: number): void {
    const top = this.stack[this.stack.length - 1];
    if (at < top.length && !(top.overwritten ??= new Map()).has(at)) top.overwritten.set(at, value);
  }
}
