// ame run --history
import { resolve } from "node:path";
import { printError } from "../../integrations/print.js";
import { monitor, useMonitor } from "../../runtime/tasks/monitor.js";
import { recordSharedHistory } from "../../runtime/threads/history.js";
import { reportFailure } from "../../integrations/failure.js";
import { writeOutputs } from "../../integrations/output.js";
import { FINAL, HISTORY_VERSION, type History, type HistoryEvent } from "../../checker/history/format.js";
import { Recorder, type Entry, type Place } from "../../checker/history/recorder.js";
import { Names } from "../../checker/history/values.js";

/** Keeps the recording within a default heap, and the file within what `ame audit` can read. */
const MAX_EVENTS = 2_000_000;

/** Records the stepped program that is about to run, and writes `file` however the process ends. */
export function recordHistory(file: string): void {
  const path = resolve(file);
  let truncated = false;
  const recorder = new Recorder(MAX_EVENTS, () => {
    // A replay has a monitor of its own, and its schedule bounds it.
    if (monitor !== recorder) return;
    truncated = true;
    useMonitor(null);
  });
  useMonitor(recorder);
  const readShared = recordSharedHistory(MAX_EVENTS);

  process.on("exit", () => {
    useMonitor(null);
    // A program that never started must not cost the user an earlier history.
    if (recorder.entries.length === 0 && process.exitCode) return;
    recorder.pause();
    // The two have no location in common, so their order does not matter.
    const [local, shared] = [toHistory(recorder, !truncated), readShared()];
    const history = {
      ...local,
      initial: { ...local.initial, ...shared.initial },
      events: local.events.concat(shared.events),
    };
    truncated ||= shared.truncated;
    try {
      writeOutputs(new Map([[path, serialize({ ...history, truncated })]]));
    } catch (error) {
      process.exitCode = reportFailure(error);
    }
    if (truncated)
      printError(`warning: ${file} has only the start of this run: a recording ends at ${MAX_EVENTS} events.`);
  });
  for (const signal of ["SIGINT", "SIGTERM"] as const) {
    process.on(signal, () => {
      // Unless the program handles it, the signal would end the process with no exit event.
      if (process.listenerCount(signal) === 1) process.exit(signal === "SIGINT" ? 130 : 143);
    });
  }
}

/** Leaves out the locations that are never written, and the unprotected code that used no other. */
function toHistory(recorder: Recorder, isWhole: boolean): History {
  const { entries } = recorder;
  const written = new Set<Place | undefined>();
  for (const { op, place, dropped } of entries)
    if (op === "write" && !dropped && recorder.isRecorded(place!)) written.add(place);
  const isKept = ({ place, dropped }: Entry): boolean => !dropped && written.has(place);
  const busy = new Set(entries.filter(isKept).map(({ tx }) => tx));

  const names = new Names();
  const locations = new Map<Place, string>();
  const initial: History["initial"] = Object.create(null);
  const events: HistoryEvent[] = [];
  for (const entry of entries) {
    const { tx, op, place, value, site } = entry;
    if (!place) {
      if (!tx.unprotected || busy.has(tx)) events.push({ tx: tx.name, op });
    } else if (isKept(entry)) {
      if (!locations.has(place)) {
        locations.set(place, names.location(place.target, place.key));
        initial[locations.get(place)!] = names.value(place.initial);
      }
      events.push({ tx: tx.name, op, location: locations.get(place), value: names.value(value), site });
    }
  }
  // Without these reads, a write that was wiped out and never missed would leave no trace.
  const finals = isWhole ? recorder.finalValues(locations.keys()) : new Map<Place, unknown>();
  if (finals.size > 0) {
    events.push({ tx: FINAL, op: "begin" });
    for (const [place, value] of finals)
      events.push({ tx: FINAL, op: "read", location: locations.get(place), value: names.value(value) });
    events.push({ tx: FINAL, op: "tryCommit" }, { tx: FINAL, op: "commit" });
  }
  return { version: HISTORY_VERSION, initial, events };
}

/** An event a line. */
function serialize({ version, truncated, initial, events }: History): string {
  const head = JSON.stringify({ version, truncated: truncated || undefined, initial }).slice(0, -1);
  return `${head},\n"events":[\n${events.map((event) => JSON.stringify(event)).join(",\n")}\n]}\n`;
}
