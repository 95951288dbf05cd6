// Says where commits and waits happen, for a reader.
import type { Note, Place } from "../../diagnostics/diagnostic.js";
import { type Module, placeIn } from "../graph/modules.js";
import { spelling } from "./atomicity.js";
import { bodiesOf } from "./bodies.js";
import type { Cause, Facts } from "./facts.js";

/** Each effect is given by the first thing in the function that causes it. */
export interface FunctionEffects extends Place {
  name: string;
  /** An async function or a generator: its effects are its own, and a call of it has none. */
  deferred: boolean;
  yields: Note | undefined;
  blocks: Note | undefined;
  /** A call whose callee only the run can tell, and which may therefore do either. */
  unknownCall: Note | undefined;
}

function noteOf(cause: Cause | undefined): Note | undefined {
  return cause && { ...placeIn(cause.from.module, cause.event.node), message: spelling(cause.event) };
}

export function listEffects(modules: Module[], { yields, blocks, opaque }: Facts): FunctionEffects[] {
  return modules
    .flatMap((module) => [...bodiesOf(module).all.values()])
    .map((body) => ({
      ...placeIn(body.module, body.node),
      name: body.name,
      deferred: body.deferred,
      yields: noteOf(yields.of(body)),
      blocks: noteOf(blocks.of(body)),
      unknownCall: noteOf(opaque.of(body)),
    }))
    .filter((it) => it.yields || it.blocks || it.unknownCall);
}
