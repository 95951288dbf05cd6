// A long fragment tends to write the same few properties and objects again and again. These caches, indexed by hashes
// that the compiler supplies, let it skip them.
import { filled } from "../base/values.js";
import { r } from "./registers.js";

export const NAME_HASHES = 2048;

/** The compiler gives each call a slot in the caches of callees. */
export const CALL_SLOTS = 2048;

export const FRESH_SLOTS = 128;

/** Objects that need no undo, by a hash of the text that named them in a write. Compiled code tests this itself. */
export const fresh = filled(FRESH_SLOTS, {});
const NO_OBJECT = fresh[0];

export const seen = {
  /** The bits of `r.careful` that outlast this cache. */
  suspects: 0,
  used: [] as number[],
  usedFresh: [] as number[],
  targets: new Array<object | null>(NAME_HASHES).fill(null),
  keys: new Array<string>(NAME_HASHES).fill(""),
};

export function forgetSeen(): void {
  r.careful = seen.suspects;
  while (seen.used.length !== 0) seen.targets[seen.used.pop()!] = null;
  while (seen.usedFresh.length !== 0) fresh[seen.usedFresh.pop()!] = NO_OBJECT;
}

export function seeFresh(target: object, slot: number): void {
  if (fresh[slot] === NO_OBJECT) seen.usedFresh.push(slot);
  fresh[slot] = target;
}

export function see(target: object, key: string, hash: number): void {
  if (seen.targets[hash] === null) seen.used.push(hash);
  r.careful |= 1 << hash;
  seen.targets[hash] = target;
  seen.keys[hash] = key;
}

export function nameHash(name: string, size = NAME_HASHES): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  return (hash ^ (hash >>> 15)) & (size - 1);
}
