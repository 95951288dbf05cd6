import type { Site } from "../base/values.js";

/** A location is a target and a key. This key overlaps every key of its target. */
export const ALL = Symbol("all");
/** Which keys the target has. */
export const KEYS = Symbol("keys");

/** How one kind of write is undone. */
export interface Slot {
  /** Puts `state` in place and gives the state it replaced, so that swapping twice redoes the write. */
  swap(target: never, key: never, state: never): unknown;
  /** The state is the location's whole content, so the first entry for a location makes later ones needless. */
  readonly whole: boolean;
  /** The write also changes `KEYS`. */
  readonly structural: boolean;
}

/** Something that waits for the fragment's fate. */
export interface Effect {
  commit?(): void;
  undo?(): void;
  /** Held output, which goes out early when I/O has to follow it. */
  readonly output?: boolean;
  /** Set for something that the fragment may wrongly wait for, as it starts only on commit. */
  readonly site?: Site;
  /** All that it depends on, as data. Without this the explorer cannot compare states that hold the effect. */
  readonly state?: unknown;
}

/** Memory with a commit protocol of its own, which has joined a fragment. */
export interface Participant {
  /** False makes the fragment run again. Otherwise the fragment is sure to commit. */
  commit(): boolean;
  abort(): void;
  /** Whether all that it has read still holds. */
  resume(): boolean;
  /** From now on `commit` has to succeed. This may itself abort the fragment. */
  secure(): void;
}

/** The start of a nested transaction. */
export interface Mark {
  readonly parent: Mark | null;
  readonly site: Site;
  /** When it was opened, on the clock that also times events such as I/O. */
  readonly start: number;
  /** An exception is leaving it, and it has not been undone yet. */
  failed: boolean;
  /** When its current alternative began. */
  time: number;
  length: number;
  effects: number;
  births: number;
  /** A block inside it undoes it alone: it has another alternative, or starts an async function. */
  catching: boolean;
  /** The response to a yield. None for the start of an async function, which a yield just ends. */
  readonly onYield: string | null;
  /** What `r.watch` was before it. */
  readonly watch: number;
  /** It is the whole of a fragment, entered from unprotected code. */
  readonly outermost: boolean;
}

/** The log's entries are runs of slot, target, key and state in one flat array. */
export const ENTRY = 4;
/** The length of 32 entries. */
export const SHORT_LOG = 128;

/** What a running fragment has done, and how to undo it. */
export class Transaction {
  log: unknown[] = [];
  length = 0;
  /** Up to this length the array is already filled, and V8 stores into it without asking whether it has to grow. */
  room = 0;
  /** From this length on, writes go through the machine. */
  limit = 0;
  /** The length at which the log is next compacted. */
  compactAt = 0;
  mark: Mark | null = null;
  /** Those already released are null. */
  effects: (Effect | null)[] | null = null;
  born: object[] = [];
  births = 0;
  /** Created only when needed, so that an ordinary commit has one field to test. */
  rare: Rare | null = null;
  /** It has stopped logging, since no block can follow. */
  sure = false;
  /** Opened beneath frames that cannot be suspended. */
  pinned = false;
}

/** When an object was created: in which fragment, and under the mark with which `start`. */
export interface Age {
  readonly fragment: { readonly start: number };
  readonly time: number;
  /** In transactions that began by this time, writes to the object go unlogged. */
  readonly skips: number;
}

export class Rare {
  /** What new objects are stamped with, once there are too many to list. */
  age: Age | null = null;
  /** The latest thing that cannot be undone, and its time. */
  irrevocable: Site | null = null;
  irrevocableTime = -1;
  /** When the log last outgrew its limit and was dropped. */
  droppedTime = -1;
  /** The time of the latest call into uncompiled code at each site. */
  uncompiled: Map<Site, number> | null = null;
  participant: Participant | null = null;
  /** How many effects are known to hold no output. */
  flushed = 0;
  /** The log keeps growing, so it pays to copy an array in place of its changes. */
  growing = false;
  /** For each collection, how many inverses it has logged, and from which index on a copy in the log covers it. */
  accounts: Map<object, { epoch: number; entries: number; from: number }> | null = null;
  /** It holds the settling of a promise. */
  settles = false;
  /** It has made a promise, whose rejection would count as unhandled if the event loop came before its handler. */
  promises = false;
}

export function rare(tx: Transaction): Rare {
  return (tx.rare ??= new Rare());
}

/** Stands in for a transaction in unprotected code. */
export const OUTSIDE = new Transaction();
