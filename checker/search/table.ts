/** A map from hashes, which are whole numbers below 2^53. A `Map` would box each of them, and hash it again. */
export class HashTable<T> {
  private readonly values: T[] = [];
  /** Pairs of a key and the place of its value, counted from 1. */
  private slots = new Float64Array(2 << 8);

  get size(): number {
    return this.values.length;
  }

  get(key: number): T | undefined {
    const place = this.slots[this.find(key) + 1];
    return place === 0 ? undefined : this.values[(place | 0) - 1];
  }

  /** The key has to be new. */
  add(key: number, value: T): void {
    this.put(key, this.values.push(value));
    const old = this.slots;
    if (this.values.length * 3 < old.length) return;
    this.slots = new Float64Array(old.length * 2);
    for (let at = 0; at < old.length; at += 2) if (old[at + 1] !== 0) this.put(old[at], old[at + 1]);
  }

  private put(key: number, place: number): void {
    const at = this.find(key);
    this.slots[at] = key;
    this.slots[at + 1] = place;
  }

  private find(key: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let at = (key << 1) & mask;
    while (slots[at + 1] !== 0 && slots[at] !== key) at = (at + 2) & mask;
    return at;
  }
}
