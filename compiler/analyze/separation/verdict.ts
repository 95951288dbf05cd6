// Looks through the recorded uses for a location that both sides touch.
import type { Place } from "../../diagnostics/diagnostic.js";
import { placeIn } from "../graph/modules.js";
import { describe, isMember } from "../graph/syntax.js";
import { ANY } from "./heap.js";
import type { At, Side, Thing, Use, Uses, World } from "./world.js";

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

function where({ instance, node }: At): Place {
  return placeIn(instance.module, node);
}

function witness({ at, writes }: Use): Witness {
  return { ...where(at), access: writes ? "write" : "read" };
}

function usesOn(uses: Uses | undefined, side: Side): Use[] {
  const found = [side, "either" as const].flatMap((it) => [uses?.get(`${it} write`), uses?.get(`${it} read`)]);
  return found.filter((use) => use !== undefined);
}

function isCertain({ guessed, at }: Use): boolean {
  return !guessed && at.side !== "either";
}

/** The expression that a use goes through, as it is written. */
function spelling({ at: { node } }: Use): string {
  const subject = node.type === "CallExpression" && isMember(node.callee) ? node.callee.object : node;
  return describe(subject);
}

export function judge(world: World): Verdict {
  const conflicts = new Map<string, Conflict>();
  let doubt = world.obstacle;

  function compare(inside: Uses | undefined, outside: Uses | undefined, name?: string, needsWrite = true): void {
    for (const first of usesOn(inside, "protected")) {
      for (const second of usesOn(outside, "unprotected")) {
        if (needsWrite && !first.writes && !second.writes) continue;
        const location = name ?? [first, second].map(spelling).find((it) => it !== "(…)") ?? "an object";
        if (isCertain(first) && isCertain(second)) {
          const conflict = { location, protected: witness(first), unprotected: witness(second) };
          return void conflicts.set(JSON.stringify([conflict.protected, conflict.unprotected]), conflict);
        }
        const called = [first, second].find(({ at }) => at.side === "either");
        doubt ??= called
          ? {
              at: called.at,
              reason: `uncompiled code may use \`${location}\` here from a fragment or from outside one`,
            }
          : {
              at: second.at,
              reason: `\`${location}\` may be used on both sides, through a value that cannot be followed`,
            };
      }
    }
  }

  function compareKeys(own: Map<string, Uses>, other: Map<string, Uses>): void {
    for (const [key, uses] of own) {
      const name = key.startsWith("#the ") ? key.slice(1) : undefined;
      const partners = key.startsWith("#") ? [other.get(key)] : [other.get(key), other.get(ANY)];
      for (const partner of partners) {
        if (!partner) continue;
        compare(uses, partner, name);
        if (partner !== uses) compare(partner, uses, name);
      }
    }
  }

  function checkLeak({ leak, uses, kind }: Thing): void {
    compareKeys(uses, world.outsideUses);
    if (uses.has(ANY)) compareKeys(world.outsideUses, new Map([[ANY, uses.get(ANY)!]]));
    const [use] = [...uses.values()].flatMap((it) => usesOn(it, "protected"));
    if (!use || (kind === "function" && !use.writes)) return;
    const { line } = where(use.at);
    const what = `an object that a fragment uses (\`${spelling(use)}\`, line ${line})`;
    doubt ??= { at: leak!, reason: `${what} is handed to uncompiled code here, which may use it at any time` };
  }

  for (const instance of [...world.tops.values(), ...world.instances.values()]) {
    const isTop = !instance.callee;
    const exported = new Set(
      isTop ? [...instance.module.exports.values()].map((it) => "type" in it && instance.module.variables.get(it)) : [],
    );
    for (const [variable, { uses, closures }] of instance.slots) {
      const shared = isTop ? variable.captured || exported.has(variable) : [...closures].some((it) => it.travels);
      if (shared && uses.size > 0) compare(uses, uses, variable.name, false);
    }
  }
  for (const thing of world.things) {
    if (thing.inRegion) continue;
    compareKeys(thing.uses, thing.uses);
    if (thing.leak) checkLeak(thing);
  }
  compareKeys(world.outsideUses, world.outsideUses);
  if (conflicts.size > 0) return { separated: false, conflicts: [...conflicts.values()] };
  return doubt ? { separated: "unknown", reason: doubt.reason, place: where(doubt.at) } : { separated: true };
}
