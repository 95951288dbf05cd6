import { isProxy } from "../memory/reads.js";
import { ALL } from "../memory/transaction.js";
import { ModuleVariable, variableBehind } from "../memory/variables.js";

/** Up to this many additions are only listed. Most sets are never asked anything. */
const UNINDEXED = 1 << 12;

export class Locations {
  private readonly list: unknown[] = [];
  private listed = 0;
  /** The list holds reads as compiled code gave them, without what else they depend on. */
  private raw = false;
  private index: Map<object, Set<unknown>> | null = null;

  add(target: object, key: unknown): void {
    const { list, listed } = this;
    list[listed] = target;
    list[listed + 1] = key;
    if ((this.listed = listed + 2) > UNINDEXED) this.indexed();
  }

  /** Adds a read, and leaves it until the set is asked to find the variable or the prototypes behind it. */
  addRaw(target: object, key: unknown): void {
    this.raw = true;
    this.add(target, key);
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

  /** How many objects are in the index. */
  get targets(): number {
    return this.index?.size ?? 0;
  }

  clear(): void {
    this.empty();
    this.index = null;
  }

  private empty(): void {
    for (let at = 0; at < this.listed; at++) this.list[at] = undefined;
    this.listed = 0;
    this.raw = false;
  }

  private indexed(): Map<object, Set<unknown>> {
    const index = (this.index ??= new Map<object, Set<unknown>>());
    if (this.listed === 0) return index;
    const { list, listed, raw } = this;
    for (let at = 0; at < listed; at += 2) {
      const target = list[at] as object;
      if (insert(index, target, list[at + 1]) && raw) insertBehind(index, target, list[at + 1]);
    }
    this.empty();
    return index;
  }
}

/** False if it was there already. */
function insert(index: Map<object, Set<unknown>>, target: object, key: unknown): boolean {
  const keys = index.get(target);
  if (keys?.has(key)) return false;
  if (keys === undefined) index.set(target, new Set<unknown>().add(key));
  else keys.add(key);
  return true;
}

function insertBehind(index: Map<object, Set<unknown>>, target: object, key: unknown): void {
  if (isProxy(target)) return void index.delete(target);
  if (typeof key !== "string" || target instanceof ModuleVariable) return;
  const variable = variableBehind(target, key);
  if (variable !== null) return void insert(index, variable, "v");
  const prototypes: object[] = [];
  for (let next = target; (next = Object.getPrototypeOf(next)) !== null && !isProxy(next);) prototypes.push(next);
  // The property may have become an own one only after it was read.
  if (Object.hasOwn(target, key) && (Array.isArray(target) || !prototypes.some((it) => Object.hasOwn(it, key)))) return;
  for (const prototype of prototypes) insert(index, prototype, key);
}
