// How a run has ended.
import { AmeError } from "../../runtime/base/errors.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { entryTasks } from "../../runtime/tasks/exit.js";
import { DONE, THROWS, UNREFERENCED } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { InvariantError } from "./model.js";
import { actorName } from "./names.js";
import type { BlockedTask, Outcome, Site } from "./result.js";
import type { Run } from "./run.js";
import { describeError, snapshotExports } from "./values.js";

export type Ending = Omit<Outcome, "schedule" | "timeline">;

const LISTED_READS = 8;

export function mainHasEnded({ main, loading }: Run): boolean {
  return main === null ? !loading : (main.flags & (DONE | THROWS)) === DONE;
}

/** Once nothing can move: the tasks that make this a bad end. */
export function stuckIn({ actors }: Run): Actor[] {
  return actors.filter(
    ({ task, ready }) =>
      task && (task.flags & UNREFERENCED) === 0 && (ready || task.flags & PARKED || entryTasks.has(task)),
  );
}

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
    const errorSite = run.observer.timeline && siteOfError(run, error);
    return { end: "error", exports, output, error: describeError(error), ...(errorSite ? { errorSite } : {}) };
  }
  const stuck = stuckIn(run);
  const blocked = stuck.map((actor) => describeBlocked(run, actor));
  if (blocked.length === 0 && run.loading) blocked.push({ task: "main", reads: [] });
  if (blocked.length !== 0) return { end: "blocked", exports, output, blocked };
  const code = run.stage.surroundings.exitCode?.();
  return code
    ? { end: "error", exports, output, error: `process.exitCode = ${code}` }
    : { end: "done", exports, output };
}

export function siteOfError({ stage }: Run, error: unknown): Site | undefined {
  if (error instanceof InvariantError) return error.site;
  return error instanceof AmeError ? error.sites[0] : stage.siteOf(error);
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
