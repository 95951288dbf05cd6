// What transitions touch, in terms that hold from one run to the next, and which of them do not commute.
//
// Objects are made anew in each run, so a place is known by its object's name and its key. Two locations may share a
// place, which only makes more transitions seem dependent. A set of (actor, place, read or write) is a bigint.
import { ALL } from "../../runtime/memory/transaction.js";
import { hashOf } from "./digest.js";

/** Beyond this many places, new ones share with old ones, so that sets stay small. */
const MAX_PLACES = 2048;

/** An actor's turn, with the choices made in it. Equal moves are one object. */
export interface Move {
  readonly actor: Identity;
  readonly choices: readonly number[];
  readonly hash: number;
}

/** A task or a timer, known by who started it. */
export class Identity {
  readonly children: Identity[] = [];
  /** Depends on nothing but its ancestry. */
  readonly hash: number;
  /** Everything that it has been seen to do. */
  bits = 0n;
  /** Its move with the first of every choice. */
  readonly move: Move;
  private readonly variants = new Map<string, Move>();

  constructor(
    readonly id: number,
    readonly parent: Identity | null,
    readonly ordinal: number,
    /** Read by each of its transitions, and written by whatever starts, aborts or cancels it. */
    readonly place: Place,
  ) {
    this.hash = mix(parent?.hash ?? 1, ordinal);
    this.move = { actor: this, choices: [], hash: id };
  }

  with(choices: readonly number[]): Move {
    if (choices.length === 0) return this.move;
    const name = choices.join();
    if (!this.variants.has(name)) this.variants.set(name, { actor: this, choices, hash: hashOf(`${this.id} ${name}`) });
    return this.variants.get(name)!;
  }
}

export function mix(a: number, b: number): number {
  const mixed = Math.imul(a ^ (a >>> 15), 0x85ebca6b) + Math.imul(b + 0x3c6ef372, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
}

class Uses {
  read = 0n;
  written = 0n;
}

class Owner extends Uses {
  readonly places = new Map<unknown, Place>();
  readonly whole: Place = new Place(this);
}

export class Place extends Uses {
  readonly bits: (bigint | undefined)[] = [];

  constructor(readonly owner: Owner) {
    super();
  }

  overlaps(other: Place): boolean {
    const { whole } = this.owner;
    return this === other || (this.owner === other.owner && (this === whole || other === whole));
  }
}

export class Footprint {
  readonly reads = new Set<Place>();
  readonly writes = new Set<Place>();
  /** It may have touched anything. */
  everything = false;
  /**
   * It has queued the end of an `await`. That does not commute with others' uses of the queue, but is not counted as
   * one: the move of the task that goes on is. Tasks that one task awaits in turn thus stay independent.
   */
  enqueues = false;
  /** The timers that it has taken away, which then have no transition of their own to conflict with it. */
  retired: Identity[] | null = null;
  /** What `Places` has worked out for it. Its conflicts hold until the places' `version` changes. */
  bits: bigint | undefined = undefined;
  conflicts = 0n;
  version = -1;
}

export class Places {
  readonly identities: Identity[] = [];
  readonly root = this.identity(null, 0);
  readonly lock = lonePlace();
  readonly output = lonePlace();
  readonly time = lonePlace();
  /** Whether the declarations of constants have run. */
  readonly declarations = lonePlace();
  /** The queue of microtasks, promises, and whatever else the explorer cannot look into. */
  readonly hidden = lonePlace();
  private readonly anything = lonePlace();
  private readonly owners = new Map<number, Owner>();
  /** Changes whenever something new has been seen. */
  private version = 0;
  private count = 0;
  private nextBit = 1n;

  child(parent: Identity, ordinal: number): Identity {
    return (parent.children[ordinal] ??= this.identity(parent, ordinal));
  }

  at(name: number, key: unknown): Place {
    let owner = this.owners.get(name);
    if (owner === undefined) {
      if (this.count >= MAX_PLACES) name &= 63;
      owner = this.owners.get(name) ?? new Owner();
      this.owners.set(name, owner);
    }
    let place = key === ALL ? owner.whole : owner.places.get(key);
    if (place === undefined && this.count++ < MAX_PLACES) owner.places.set(key, (place = new Place(owner)));
    return place ?? owner.whole;
  }

  /** The set that stands for a transition. */
  bitsOf(actor: Identity, footprint: Footprint): bigint {
    return (footprint.bits ??= this.findBits(actor, footprint));
  }

  private findBits(actor: Identity, { reads, writes, everything, retired }: Footprint): bigint {
    let bits = everything ? this.unknownFuture(actor) : this.bit(actor, actor.place, false);
    for (const place of reads) bits |= this.bit(actor, place, false);
    for (const other of retired ?? []) bits |= this.bit(other, other.place, false);
    for (const place of writes) bits |= this.bit(actor, place, true);
    return bits;
  }

  /** Stands for the transitions that an actor never got to make. */
  unknownFuture(actor: Identity): bigint {
    return this.bit(actor, this.anything, true);
  }

  /** All that has been seen so far that may not commute with a transition. */
  conflictsOf(actor: Identity, footprint: Footprint): bigint {
    if (footprint.version !== this.version) footprint.conflicts = this.findConflicts(actor, footprint);
    footprint.version = this.version;
    return footprint.conflicts;
  }

  private findConflicts(actor: Identity, { reads, writes, everything, enqueues }: Footprint): bigint {
    if (everything) return -1n;
    let bits = this.anything.written | actor.place.written;
    if (enqueues) bits |= this.hidden.read | this.hidden.written;
    for (const { owner, written } of reads) bits |= written | owner.whole.written;
    for (const place of reads) if (place === place.owner.whole) bits |= place.owner.written;
    for (const place of writes) {
      const { owner } = place;
      const wider = place === owner.whole ? owner : owner.whole;
      bits |= place.read | place.written | wider.read | wider.written;
    }
    return bits;
  }

  queueUsers(): bigint {
    return this.hidden.written | this.anything.written;
  }

  private identity(parent: Identity | null, ordinal: number): Identity {
    const identity = new Identity(this.identities.length, parent, ordinal, lonePlace());
    this.identities.push(identity);
    return identity;
  }

  private bit(actor: Identity, place: Place, writes: boolean): bigint {
    const index = actor.id * 2 + (writes ? 1 : 0);
    let bit = place.bits[index];
    if (bit !== undefined) return bit;
    bit = place.bits[index] = this.nextBit;
    this.nextBit <<= 1n;
    this.version++;
    actor.bits |= bit;
    for (const uses of [place, place.owner]) uses[writes ? "written" : "read"] |= bit;
    return bit;
  }
}

function lonePlace(): Place {
  return new Place(new Owner());
}
