// Lays a timeline out as rows: one event each, in the lane of its task.
import { libraryOf, type Timeline, type TimelineTask } from "../search/events.js";
import type { Site } from "../search/result.js";
import { count, printable } from "../text/text.js";
import { fold, withoutNoise, withoutPrivate, type Shown } from "./fold.js";

export interface SourceLine {
  file: string;
  line: number;
  column: number;
  /** Without its indentation. */
  text: string;
}

export interface Step {
  event: Shown;
  /** -1 for a fold of tasks that have no other step to show. */
  lane: number;
  text: string;
  source?: SourceLine;
  /** The task has moved to another line since its last step. */
  startsLine: boolean;
  /** For each lane, whether a fragment is running there once this step is over, and whether as a zombie. */
  running: (boolean | "zombie")[];
}

export interface Layout {
  lanes: TimelineTask[];
  steps: Step[];
  /** How many steps on data that only one task uses were left out. */
  privateSteps: number;
  /** Line numbers alone would be ambiguous. */
  severalFiles: boolean;
}

export interface LayoutOptions {
  /** How many rows there is room for, those of source lines included. */
  rows: number;
  unfold?: boolean;
}

const ENDS_FRAGMENT = new Set<Shown["kind"]>(["commit", "rollback", "end"]);

/** A run that is too long first loses the steps that no other task can notice, and then its middle. */
export function layOut(timeline: Timeline, sources: Record<string, string>, { rows, unfold }: LayoutOptions): Layout {
  const lineAt = lineFinder(sources);
  const all = withoutNoise(timeline.events);
  if (unfold) return arrange(all, timeline, lineAt, false);
  const folded = fold(all, timeline);
  const whole = arrange(folded, timeline, lineAt, true);
  if (rowsOf(whole) <= rows) return whole;
  const events = withoutPrivate(folded);
  let layout = arrange(events, timeline, lineAt, true);
  for (let kept = Math.min(rows, events.length) - 1; rowsOf(layout) > rows && kept > 0;) {
    const start = kept >> 2;
    layout = arrange(events, timeline, lineAt, true, [start, events.length - (kept - start)]);
    kept -= Math.max(1, (rowsOf(layout) - rows) >> 1);
  }
  return { ...layout, privateSteps: folded.length - events.length };
}

const rowsOf = ({ steps }: Layout): number => steps.reduce((sum, { startsLine }) => sum + (startsLine ? 2 : 1), 0);

function arrange(
  events: Shown[],
  { tasks }: Timeline,
  lineAt: LineFinder,
  folds: boolean,
  [gapFrom, gapTo] = [0, 0],
): Layout {
  const isKept = (index: number): boolean => index < gapFrom || index >= gapTo;
  const needsLane = ({ kind, site }: Shown, index: number): boolean => isKept(index) && (kind !== "fold" || !!site);
  const shown = new Set(events.filter(needsLane).map(({ task }) => task));
  const lanes = tasks.filter(({ id }) => shown.has(id));
  const laneOf = new Map(lanes.map(({ id }, lane) => [id, lane]));
  const running: Step["running"] = lanes.map(() => false);
  const lastLines: (SourceLine | undefined)[] = [];
  const steps: Step[] = [];
  const gap = (size: number): void => {
    const event: Shown = { task: NaN, kind: "fold", steps: size, detail: "not shown" };
    steps.push({ event, lane: -1, text: describe(event), startsLine: false, running: [...running] });
  };

  events.forEach((event, index) => {
    const { kind } = event;
    const lane = laneOf.get(event.task) ?? -1;
    if (index === gapTo && gapTo > gapFrom) gap(gapTo - gapFrom);
    if (kind !== "fold" && event.skipped && isKept(index)) gap(event.skipped);
    if (lane >= 0 && (kind === "begin" || ENDS_FRAGMENT.has(kind))) running[lane] = kind === "begin";
    else if (lane >= 0 && event.zombie) running[lane] = "zombie";
    if (!isKept(index)) return;
    const last = lastLines[lane];
    // A timer or a completion has no line of its own, so it gets the one that set it up.
    const origin = kind === "wake" && !last ? lanes[lane]?.forkSite : undefined;
    const library = libraryOf(event.site ?? origin);
    const source = library && folds ? undefined : lineAt(event.site ?? origin);
    const text = printable(describe(event) + (library && folds ? `, in ${library}` : ""));
    const startsLine = source !== undefined && (source.line !== last?.line || source.file !== last.file);
    lastLines[lane] = source ?? last;
    steps.push({ event, lane, text, source, startsLine, running: [...running] });
  });
  const files = new Set(steps.flatMap(({ source }) => source?.file ?? []));
  return { lanes, steps, privateSteps: 0, severalFiles: files.size > 1 };
}

function describe(event: Shown): string {
  const notes = [event.buffered && "buffered", event.zombie && "zombie"].filter(Boolean);
  return action(event) + (notes.length > 0 ? ` (${notes.join(", ")})` : "");
}

function action(event: Shown): string {
  const { kind, location, value, detail } = event;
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
      return `${kind} ${detail?.split("\n")[0] ?? ""}`.trim();
    case "rollback":
      return detail ? `rollback: ${detail}` : kind;
    case "fold":
      return `… ${count(event.steps, "step")} ${detail}`;
    default:
      return detail ? `${kind} (${detail})` : kind;
  }
}

/** What the words and omissions of a layout mean. */
export function layoutNotes({ steps, privateSteps }: Layout): string[] {
  const some = (test: (event: Shown) => unknown): boolean => steps.some(({ event }) => test(event));
  const left = privateSteps > 0 ? `${count(privateSteps, "step")} on unshared data not shown; ` : "";
  return [
    some(({ zombie }) => zombie) && "zombie: the fragment can no longer commit, and has not noticed",
    some(({ buffered }) => buffered) && "buffered: only the fragment's own copy changes, until the write-back",
    (left || some(({ kind }) => kind === "fold")) && `${left}--unfold shows every step`,
  ].filter((note) => typeof note === "string");
}

type LineFinder = (site: Site | undefined) => SourceLine | undefined;

export function lineFinder(sources: Record<string, string>): LineFinder {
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
