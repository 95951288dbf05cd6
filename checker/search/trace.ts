import type { Site } from "../../runtime/base/values.js";
import { Footprint, type Place } from "./places.js";

export interface Use {
  place: Place;
  target: object;
  key: unknown;
  writes: boolean;
  protected: boolean;
  /** A callback made it, and a callback runs whole. */
  inCallback: boolean;
  site: Site;
}

/** Beyond this many, a use is listed only if it is the first of its kind. */
const LISTED_USES = 1000;

/** What is known of one transition, or of why an actor could not make one. */
export class Trace extends Footprint {
  /** The program's own reads and writes, where fragments run whole. */
  readonly uses: Use[] = [];
  unprotected = false;
  /** The first step before which a native frame kept other tasks from running, and what it did from there on. */
  unswitched: { site: Site; footprint: Footprint } | null = null;
  private kinds: Map<Place, number> | null = null;

  list(use: Use): void {
    this.unprotected ||= !use.protected;
    if (this.uses.length >= LISTED_USES) {
      const kind = (use.writes ? 1 : 2) << (use.protected ? 2 : 0);
      const known = (this.kinds ??= new Map()).get(use.place) ?? 0;
      if (known & kind) return;
      this.kinds.set(use.place, known | kind);
    }
    this.uses.push(use);
  }
}
