// How a run has ended.
import { AmeError } from "../../runtime/base/errors.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import type { Actor } from "./actor.js";
import { actorName } from "./names.js";
import type { BlockedTask, Outcome } from "./result.js";
import type { Run } from "./run.js";
import { describeError, snapshotExports } from "./values.js";

export type Ending = Omit<Outcome, "schedule" | "timeline">;

const LISTED_READS = 8;

/** For a run that has halted, or in which nothing more can move. */
export function endingOf(run: Run): Ending {
  const { halt, output: text } = run;
  const exports = halt?.exports ?? snapshotExports(run.exports);
  const output = text === "" ? [] : text.replace(/\n$/, "").split("\n");
  if (halt?.kind === "exit") {
    return halt.code === 0
      ? { end: "done", exports, output }
      : { end: "error", exports, output, error: `process.exit(${halt.code})` };
  }
  const failed = run.failure();
  if (halt?.kind === "error" || failed !== undefined) {
    const error = halt?.kind === "error" ? halt.error : failed!.input;
    const errorSite = run.observer.timeline && (error instanceof AmeError ? error.sites[0] : run.stage.siteOf(error));
    return { end: "error", exports, output, error: describeError(error), ...(errorSite ? { errorSite } : {}) };
  }
  const stuck = run.stuck();
  if (stuck.length === 0) return { end: "done", exports, output };
  return { end: "blocked", exports, output, blocked: stuck.map((actor) => describeBlocked(run, actor)) };
}

function describeBlocked(run: Run, actor: Actor): BlockedTask {
  const task = actor.task!;
  const waiting = task.flags & PARKED ? task.waiting : null;
  const reads = new Set<string>();
  for (let at = 0; at < (waiting?.length ?? 0); at += 2) {
    const name = run.observer.timeline?.nameOf(waiting!.reads[at] as object, waiting!.reads[at + 1]);
    if (name) reads.add(name);
  }
  return {
    task: actorName(run, actor),
    ...(task === run.main ? {} : { forkSite: task.site }),
    ...(waiting ? { site: waiting.site } : {}),
    reads: actor.ready ? ["the global lock"] : [...reads].slice(-LISTED_READS),
  };
}

export function keyOf({ end, exports, output, error }: Ending): string {
  return JSON.stringify([end, exports, output, error]);
}
