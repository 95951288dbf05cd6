// Lays a timeline out as rows: one event each, in the lane of its task.
import type { EventKind, Site, Timeline, TimelineEvent, TimelineTask } from "../search/result.js";
import { printable } from "../text/text.js";

export interface SourceLine {
  file: string;
  line: number;
  column: number;
  /** Without its indentation. */
  text: string;
}

export interface Step {
  event: TimelineEvent;
  lane: number;
  text: string;
  source?: SourceLine;
  /** The task has moved to another line since its last step. */
  startsLine: boolean;
  /** For each lane, whether a fragment is running there once this step is over. */
  running: boolean[];
}

export interface Layout {
  lanes: TimelineTask[];
  steps: Step[];
  /** How many events were left out, just before `steps[gapAt]`. */
  omitted: number;
  gapAt: number;
  /** Line numbers alone would be ambiguous. */
  severalFiles: boolean;
}

const ENDS_FRAGMENT = new Set<EventKind>(["commit", "rollback", "end"]);

/** Of more than `limit` events, keeps the first few and the last. */
export function layOut(timeline: Timeline, sources: Record<string, string>, limit: number): Layout {
  const { tasks } = timeline;
  const events = withoutNoise(timeline.events);
  const omitted = Math.max(0, events.length - limit);
  const gapAt = omitted ? limit >> 2 : -1;
  const isKept = (index: number): boolean => index < gapAt || index >= gapAt + omitted;
  const shown = new Set(events.filter((_, index) => isKept(index)).map(({ task }) => task));
  const lanes = tasks.filter(({ id }) => shown.has(id));
  const laneOf = new Map(lanes.map(({ id }, lane) => [id, lane]));
  const lineAt = lineFinder(sources);
  const running = lanes.map(() => false);
  const lastLines: (SourceLine | undefined)[] = [];
  const steps: Step[] = [];

  events.forEach((event, index) => {
    const lane = laneOf.get(event.task);
    if (lane === undefined) return;
    if (event.kind === "begin" || ENDS_FRAGMENT.has(event.kind)) running[lane] = event.kind === "begin";
    if (!isKept(index)) return;
    const source = lineAt(event.site);
    const last = lastLines[lane];
    const startsLine = source !== undefined && (source.line !== last?.line || source.file !== last.file);
    lastLines[lane] = source ?? last;
    steps.push({ event, lane, text: printable(describe(event)), source, startsLine, running: [...running] });
  });
  const files = new Set(steps.flatMap(({ source }) => source?.file ?? []));
  return { lanes, steps, omitted, gapAt, severalFiles: files.size > 1 };
}

/** Drops empty fragments, the reads that fetch methods, and a top level that only starts the other tasks. */
function withoutNoise(all: TimelineEvent[]): TimelineEvent[] {
  const isEmptyFragment = (at: number): boolean =>
    all[at]?.kind === "begin" && all[at + 1]?.kind === "commit" && all[at].task === all[at + 1].task;
  const written = new Set(all.flatMap(({ kind, location }) => (kind === "write" ? location : [])));
  const fetchesMethod = ({ kind, location, value }: TimelineEvent): boolean =>
    kind === "read" && value?.startsWith("[Function") === true && !written.has(location);
  const events = all.filter((event, at) => !isEmptyFragment(at) && !isEmptyFragment(at - 1) && !fetchesMethod(event));
  const start = events.findIndex(({ task, kind }) => kind !== "fork" || task !== events[0].task);
  const onlyForks = start > 0 && events[start].kind === "end" && events[start].task === events[0].task;
  return onlyForks ? events.slice(start + 1) : events;
}

function describe({ kind, location, value, detail }: TimelineEvent): string {
  switch (kind) {
    case "read":
    case "write":
    case "write-back":
    case "undo":
      return `${kind} ${location ?? "?"}${value === undefined ? "" : ` ${kind === "read" ? "→" : "="} ${value}`}`;
    case "call":
      return `call ${[location, detail].filter(Boolean).join(".")}${value === undefined ? "" : ` → ${value}`}`;
    case "output":
      return `print ${JSON.stringify(detail ?? "")}`;
    case "fork":
    case "throw":
      return `${kind} ${detail ?? ""}`.trim();
    default:
      return detail ? `${kind} (${detail})` : kind;
  }
}

export function lineFinder(sources: Record<string, string>): (site: Site | undefined) => SourceLine | undefined {
  const split = new Map<string, string[]>();
  return (site) => {
    const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(site ?? "") ?? [];
    if (file === undefined || !Object.hasOwn(sources, file)) return undefined;
    if (!split.has(file)) split.set(file, splitLines(sources[file]));
    const text = printable(split.get(file)![Number(line) - 1]?.trim() ?? "");
    return { file, line: Number(line), column: Number(column), text };
  };
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|[\n\r\u2028\u2029]/);
}

export function lineLabel({ file, line }: SourceLine, { severalFiles }: Layout): string {
  return severalFiles ? `${printable(file.split(/[\\/]/).at(-1)!)}:${line}` : String(line);
}
