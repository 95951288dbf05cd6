import { ALL } from "../memory/transaction.js";

/** Up to this many additions are only listed. Most sets are never asked anything. */
const UNINDEXED = 1 << 12;

export class Locations {
  private list: unknown[] = [];
  private index: Map<object, Set<unknown>> | null = null;

  add(target: object, key: unknown): void {
    if (this.list.push(target, key) > UNINDEXED) this.indexed();
  }

  /** Whether any member overlaps the location. */
  has(target: object, key: unknown): boolean {
    const keys = this.indexed().get(target);
    return keys !== undefined && (key === ALL || keys.has(key) || keys.has(ALL));
  }

  overlaps(other: Locations): boolean {
    if (this.indexed().size > other.indexed().size) return other.overlaps(this);
    for (const [target, keys] of this.indexed()) for (const key of keys) if (other.has(target, key)) return true;
    return false;
  }

  /** Pairs of target and key. */
  pairs(): unknown[] {
    const pairs: unknown[] = [];
    for (const [target, keys] of this.indexed()) for (const key of keys) pairs.push(target, key);
    return pairs;
  }

  /** Drops the locations of objects that no other fragment can know. */
  forget(isPrivate: (target: object) => boolean): void {
    for (const target of this.indexed().keys()) if (isPrivate(target)) this.index!.delete(target);
  }

  get targets(): number {
    return this.index?.size ?? 0;
  }

  private indexed(): Map<object, Set<unknown>> {
    const index = (this.index ??= new Map<object, Set<unknown>>());
    const { list } = this;
    for (let at = 0; at < list.length; at += 2) {
      const keys = index.get(list[at] as object);
      if (keys === undefined) index.set(list[at] as object, new Set([list[at + 1]]));
      else keys.add(list[at + 1]);
    }
    if (list.length !== 0) list.length = 0;
    return index;
  }
}
