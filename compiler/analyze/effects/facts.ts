// Spreads each effect from the functions that have it in their own text to their callers, once over each call.
import type { Body, Event } from "./bodies.js";
import type { Call, CallGraph } from "./calls.js";
import { conductOf, TASK, type Conduct } from "./outside.js";
import type { Values } from "./values.js";

/** Why a function has an effect: an event of its own, which may be a call of another function that has it. */
export interface Cause {
  from: Body;
  event: Event;
  call?: Call;
}

export class Fact {
  private readonly causes = new Map<Body, Cause>();

  constructor(
    private readonly graph: CallGraph,
    private readonly direct: (event: Event, body: Body) => boolean,
    private readonly ofCall: (call: Call) => boolean,
    private readonly crosses: (call: Call, callee: Body) => boolean = (_, callee) => !callee.deferred,
    /** Whether the effect of an event is also that of its function. */
    escapes: (event: Event) => boolean = () => true,
  ) {
    for (const from of graph.bodies) {
      for (const event of from.events) {
        const call = graph.calls.get(event)?.find(ofCall);
        if (!escapes(event) || (!call && !direct(event, from))) continue;
        this.causes.set(from, { from, event, call });
        break;
      }
    }
    // Breadth first, so each chain is a shortest one.
    for (const body of this.causes.keys()) {
      for (const call of graph.callers.get(body) ?? []) {
        if (crosses(call, body) && escapes(call.event) && !this.causes.has(call.from))
          this.causes.set(call.from, { from: call.from, event: call.event, call });
      }
    }
  }

  of(body: Body): Cause | undefined {
    return this.causes.get(body);
  }

  at(from: Body, event: Event): Cause | undefined {
    const call = this.graph.calls.get(event)?.find((it) => this.through(it));
    return call || this.direct(event, from) ? { from, event, call } : undefined;
  }

  through(call: Call): boolean {
    const callee = call.target?.kind === "function" ? call.target.body : undefined;
    return this.ofCall(call) || (callee !== undefined && this.causes.has(callee) && this.crosses(call, callee));
  }
}

export interface Facts {
  /** The text shows a yield. */
  yields: Fact;
  blocks: Fact;
  /** Does I/O or calls an uncompiled library, in a fragment. */
  irrevocable: Fact;
  /** Calls something that only the run can tell. */
  opaque: Fact;
}

function does(...conducts: Conduct[]): (call: Call) => boolean {
  return ({ target }) => target?.kind === "outside" && conducts.includes(conductOf(target));
}

function isYield({ kind }: Event): boolean {
  return kind === "yield" || kind === "unprotected" || kind === "await";
}

export function inferFacts(graph: CallGraph, values: Values): Facts {
  const never = (): boolean => false;
  const blocks = ({ kind, subject }: Event, { module }: Body): boolean =>
    kind === "block" || (kind === "value" && subject !== undefined && values.of(subject, module) === TASK);
  const external = does("io", "uncompiled");
  const unknown = does("unknown");
  return {
    yields: new Fact(graph, isYield, does("yield")),
    blocks: new Fact(graph, blocks, does("block"), undefined, (event) => !event.alternative),
    irrevocable: new Fact(graph, never, (call) => !call.event.unprotected && external(call)),
    opaque: new Fact(graph, never, (call) => !call.target || call.target.kind === "parameter" || unknown(call)),
  };
}
