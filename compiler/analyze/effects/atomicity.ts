// Reports each yield that the text shows under `atomic`, with its call chain. It follows immutable bindings, methods
// of known objects, callbacks and imports. It misses a callee that only the run can tell, such as `handlers[name]()`,
// which the run-time check catches. Like a type system, it takes every branch to be possible.
import { type Diagnostic, diagnostic, type Note } from "../../diagnostics/diagnostic.js";
import { type Module, placeIn } from "../graph/modules.js";
import { describe } from "../../base/syntax.js";
import { bodiesOf, type Event } from "./bodies.js";
import type { CallGraph } from "./calls.js";
import type { Cause, Fact } from "./facts.js";

const MAX_NOTES = 24;

export function checkAtomicity(modules: Module[], graph: CallGraph, yields: Fact): Diagnostic[] {
  const causes: Cause[] = [];
  for (const module of modules) {
    for (const body of bodiesOf(module).all.values()) {
      for (const event of body.events) {
        const cause = event.atomic && yields.at(body, event);
        if (cause) causes.push(cause);
      }
    }
  }
  const checked = new Set(modules);
  for (const call of graph.guardedCallbacks) {
    const { from, event } = call;
    if (checked.has(from.module) && !event.atomic && yields.through(call)) causes.push({ from, event, call });
  }
  return causes.map((cause) => {
    const { from, event } = cause;
    const subject = event.atomic ? `\`${spelling(event)}\`` : `A callback given to \`${spelling(event)}\``;
    const notes = chainOf(cause, yields, "yields");
    if (event.atomic && event.atomic.loc?.start.line !== event.node.loc?.start.line)
      notes.unshift({ ...placeIn(from.module, event.atomic), message: "the atomic block starts here" });
    return { ...diagnostic("yield-under-atomic", placeIn(from.module, event.node), subject), notes };
  });
}

export function spelling({ kind, subject }: Event): string {
  if (kind === "call" || kind === "new") return `${kind === "new" ? "new " : ""}${describe(subject!)}()`;
  if (kind === "value") return subject ? `${describe(subject)}.value` : "value";
  return kind === "block" ? "blockUntil" : kind;
}

/** The links from a cause down to the construct itself. The cause's own place is left out. */
export function chainOf(start: Cause, fact: Fact, verb: string): Note[] {
  const notes: Note[] = [];
  const note = ({ from, event }: Cause, message: string): void =>
    void notes.push({ ...placeIn(from.module, event.node), message: `${from.name} ${message}` });
  for (let cause: Cause | undefined = start; cause;) {
    const target: CallTarget = cause.call?.target;
    const next: Cause | undefined = target?.kind === "function" ? fact.of(target.body) : undefined;
    if (cause !== start)
      note(cause, next ? `calls \`${spelling(cause.event)}\`` : `${verb} at \`${spelling(cause.event)}\``);
    for (let route = cause.call?.via; route; route = route.next) {
      const { event } = route.call;
      note(route.call, `calls \`${spelling(event)}\`${event.atomic ? " in an atomic block" : ""}`);
    }
    cause = next;
  }
  const excess = notes.length - MAX_NOTES;
  if (excess > 1) notes.splice(MAX_NOTES / 2, excess, { ...notes[MAX_NOTES / 2], message: `… ${excess} more calls` });
  return notes;
}

type CallTarget = NonNullable<Cause["call"]>["target"];
