// Looks through the recorded uses for a location that both sides touch.
import type { Place } from "../../diagnostics/diagnostic.js";
import { placeIn } from "../graph/modules.js";
import { describe, isMember } from "../../base/syntax.js";
import { INHERITED, KEYS, noteOn } from "./heap.js";
import { firstKeys } from "./initial.js";
import { ANY } from "./keys.js";
import { STATE } from "./outside.js";
import { joinsUnseen } from "./regions.js";
import { isCollection, isPlain, type Thing } from "./things.js";
import { isLocation } from "./variables.js";
import type { At, Doubt, Side, Use, Uses, World } from "./world.js";

export interface Witness extends Place {
  access: "read" | "write";
}

export interface Conflict {
  location: string;
  protected: Witness;
  unprotected: Witness;
}

export type Verdict =
  | { separated: true }
  | { separated: false; conflicts: Conflict[] }
  | { separated: "unknown"; reason: string; place: Place };

export function where({ instance, node }: At): Place {
  return placeIn(instance.module, node);
}

function witness({ at, writes }: Use): Witness {
  return { ...where(at), access: writes ? "write" : "read" };
}

function isCertain({ guessed, at }: Use): boolean {
  return !guessed && at.side !== "either";
}

/** The expression that a use goes through, as it is written. */
function spelling({ at: { node } }: Use): string {
  const subject = node.type === "CallExpression" && isMember(node.callee) ? node.callee.object : node;
  return describe(subject);
}

interface Comparison {
  name?: string;
  /** Two reads count too. */
  always?: boolean;
  /** Why a conflict is not certain. */
  because?: string;
}

const UNFOLLOWED = "through a value that cannot be followed";

class Judge {
  readonly conflicts = new Map<string, Conflict>();
  doubt: Doubt | undefined;
  /** Otherwise a library can call back only from unprotected code. */
  private readonly libraryInFragment: boolean;

  constructor(
    private readonly world: World,
    private readonly supposing: string | undefined,
  ) {
    this.doubt = world.obstacle;
    this.libraryInFragment = [...world.library.uses.values()].some(
      (it) => it.has("protected read") || it.has("protected write"),
    );
  }

  private usesOn(uses: Uses | undefined, side: Side): Use[] {
    const sides: Side[] = side === "protected" && !this.libraryInFragment ? [side] : [side, "either"];
    return sides
      .flatMap((it) => [uses?.get(`${it} write`), uses?.get(`${it} read`)])
      .filter((use) => use !== undefined);
  }

  private oneWay(inside: Uses, outside: Uses, { name, always, because }: Comparison): void {
    for (const first of this.usesOn(inside, "protected")) {
      for (const second of this.usesOn(outside, "unprotected")) {
        if (!always && !first.writes && !second.writes) continue;
        const location = name ?? [first, second].map(spelling).find((it) => it !== "(…)") ?? "an object";
        const condition = this.supposing ? `if ${this.supposing}` : because;
        if (!condition && isCertain(first) && isCertain(second)) {
          const conflict = { location, protected: witness(first), unprotected: witness(second) };
          return void this.conflicts.set(JSON.stringify([conflict.protected, conflict.unprotected]), conflict);
        }
        const called = [first, second].find(({ at }) => at.side === "either");
        this.doubt ??= called
          ? {
              at: called.at,
              reason: `uncompiled code may use \`${location}\` here from a fragment or from outside one`,
            }
          : { at: second.at, reason: `\`${location}\` may be used on both sides, ${condition ?? UNFOLLOWED}` };
      }
    }
  }

  compare(one: Uses | undefined, other: Uses | undefined, how: Comparison = {}): void {
    if (!one || !other || (one === other && one.size < 2 && !one.has("either write") && !one.has("either read")))
      return;
    this.oneWay(one, other, how);
    if (one !== other) this.oneWay(other, one, how);
  }

  compareKeys(own: Thing["uses"], other: Thing["uses"], how?: Comparison): void {
    for (const [key, uses] of own) {
      this.compare(uses, other.get(key), how);
      if (key !== ANY && !key.startsWith("#")) this.compare(uses, other.get(ANY), how);
      else if (key === ANY && own !== other)
        for (const [name, it] of other) if (!name.startsWith("#")) this.compare(uses, it, how);
    }
  }

  leak(thing: Thing): void {
    const { host, library } = this.world;
    const { leaks, uses, lent } = thing;
    this.compareKeys(uses, host.uses);
    this.compare(lent, lent);
    // Code is taken to stay as it is.
    const isCode = thing.family === "Function" || thing.own?.has("constructor");
    for (const each of uses.values()) {
      this.compare(each, lent);
      if (isCollection(thing)) this.compare(each, host.uses.get(STATE));
      if (leaks!.library) this.compare(isCode ? writesOf(each) : each, library.uses.get(ANY));
    }
    const mayBeRead = isCode || (thing.kind === "hosted" && !leaks!.library);
    const use = [...uses.values()].flatMap((it) => this.usesOn(it, "protected")).find((it) => it.writes || !mayBeRead);
    if (!use) return;
    const what = `an object that a fragment uses (\`${spelling(use)}\`, line ${where(use.at).line})`;
    const condition = this.supposing ? `, if ${this.supposing}` : "";
    const reason = `${what} is handed to uncompiled code here, which may use it at any time${condition}`;
    this.doubt ??= { at: (leaks!.library ?? leaks!.host)!, reason };
  }

  /** What the program writes on a built-in prototype, any object that lacks that property reads. */
  inheritance(): void {
    const { intrinsics, things } = this.world;
    for (const [written, uses] of intrinsics.uses) {
      const writes = writesOf(uses);
      if (writes.size === 0) continue;
      for (const { uses: own, own: defined } of things) {
        for (const [key, it] of own) {
          const isElement = key === ANY && /^\d/.test(written);
          if (key === INHERITED || isElement || (!defined?.has(key) && (key === written || written === ANY)))
            this.compare(writes, it);
        }
      }
    }
  }

  /** Adding or deleting a property changes the order of all of them. */
  shape(thing: Thing): void {
    if (!isPlain(thing) || thing.family === "SharedRecord" || thing === this.world.intrinsics || thing.uses.size < 2)
      return;
    const there = firstKeys(thing);
    const changes = [...thing.uses].filter(([key]) => key === KEYS || !(key.startsWith("#") || there.has(key)));
    const writes: Uses = new Map(changes.flatMap(([, uses]) => [...writesOf(uses)]));
    this.compare(writes, writes, { because: "as both may add or delete properties of one object" });
  }

  variables(): void {
    for (const instance of [...this.world.tops.values(), ...this.world.instances.values()]) {
      const { module, callee, slots } = instance;
      const exported = new Set(
        callee ? [] : [...module.exports.values()].map((it) => "type" in it && module.variables.get(it)),
      );
      for (const [variable, { uses, closures }] of slots) {
        if (uses.size === 0) continue;
        const shared = callee ? [...closures].some((it) => it.travels) : variable.captured || exported.has(variable);
        if (shared) this.compare(uses, uses, { name: variable.name, always: isLocation(variable) });
      }
    }
  }
}

function writesOf(uses: Uses): Uses {
  return new Map([...uses].filter(([, { writes }]) => writes));
}

const LATE = "as it may be in no region, or in another task's hands before it joins one";

/** With `supposing`, there was no conflict until that was supposed. */
export function judge(world: World, supposing?: string): Verdict {
  for (const [{ pure }, at] of world.libraryCalls.splice(0)) if (!pure) noteOn(world.library, ANY, at, true, true);
  const court = new Judge(world, supposing);
  court.variables();
  for (const thing of world.things) {
    if (thing.leaks) court.leak(thing);
    if (thing.uses.size === 0 || joinsUnseen(world, thing)) continue;
    const because = thing.inRegion
      ? LATE
      : thing === world.library
        ? "as it may use the state of an uncompiled library"
        : undefined;
    court.compareKeys(thing.uses, thing.uses, { because });
    court.shape(thing);
  }
  for (const [key, uses] of world.globals.uses) court.compare(uses, world.host.uses.get(key));
  court.inheritance();
  const { conflicts, doubt } = court;
  if (conflicts.size > 0) return { separated: false, conflicts: [...conflicts.values()] };
  return doubt ? { separated: "unknown", reason: doubt.reason, place: where(doubt.at) } : { separated: true };
}
