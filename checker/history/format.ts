// The history file: what `ame run --history` writes and `ame audit` reads.

export const HISTORY_VERSION = 1;

/** The transaction that ends a recording, by reading every location. To the audit it is one like any other. */
export const FINAL = "final";

export interface History {
  /** A file without one is read as version 1. */
  version?: number;
  initial: Record<string, unknown>;
  /** In real-time order. */
  events: HistoryEvent[];
  /** The run went on after the last event. */
  truncated?: boolean;
}

export interface HistoryEvent {
  tx: string | number;
  op: (typeof OPERATIONS)[number];
  location?: string;
  value?: unknown;
  /** Where in the program it happened. It is only passed on to the report. */
  site?: string;
}

const OPERATIONS = ["begin", "read", "write", "tryCommit", "commit", "abort"] as const;

export class MalformedHistory extends Error {
  override name = "MalformedHistory";

  constructor(
    cause: string,
    readonly help: string,
    /** The index of the event at fault, if one is. */
    readonly event?: number,
  ) {
    super(event === undefined ? cause : `events[${event}] ${cause}`);
  }
}

/** Checks the shape of parsed JSON. The order of events is checked as they are grouped into transactions. */
export function checkShape(json: unknown): History {
  const shape = 'Write it as { "initial": { "x": 0 }, "events": [{ "tx": "T1", "op": "begin" }, …] }.';
  if (!isRecord(json)) throw new MalformedHistory("A history is a JSON object.", shape);
  const { version = HISTORY_VERSION, initial = {}, events } = json;
  if (version !== HISTORY_VERSION) {
    throw new MalformedHistory(
      `This history has version ${brief(version)}, and only version ${HISTORY_VERSION} can be read.`,
      "Audit it with the release of ame-lang that recorded it, or record it again.",
    );
  }
  if (!Array.isArray(events)) throw new MalformedHistory('The history has no "events" array.', shape);
  if (!isRecord(initial)) throw new MalformedHistory('"initial" is not an object.', shape);
  events.forEach(checkEvent);
  return { version, initial, events, truncated: json.truncated === true };
}

function checkEvent(event: unknown, index: number): void {
  const fail = (cause: string, help: string): never => {
    throw new MalformedHistory(cause, help, index);
  };
  if (!isRecord(event)) return fail("is not an object.", 'Write it as { "tx": "T1", "op": "begin" }.');
  const { tx, op, location, value } = event;
  if (typeof tx !== "string" && typeof tx !== "number") {
    fail("names no transaction.", 'Give it a "tx" that is a string or a number.');
  }
  if (!(OPERATIONS as readonly unknown[]).includes(op)) {
    fail(op === undefined ? 'has no "op".' : `has the unknown op ${brief(op)}.`, `Use ${OPERATIONS.join(", ")}.`);
  }
  if (op !== "read" && op !== "write") return;
  if (typeof location !== "string") fail(`is a ${op} of no location.`, 'Give it a "location" that is a string.');
  if (value === undefined) fail(`is a ${op} of no value.`, 'Give it a "value", which may be any JSON.');
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function brief(value: unknown): string {
  return typeof value === "object" && value !== null ? "{…}" : JSON.stringify(value).slice(0, 40);
}
