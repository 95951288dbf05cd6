// Chooses what a reader sees of a run: the program's own steps, from where tasks first meet to where it fails.
import { libraryOf, type EventKind, type Timeline, type TimelineEvent } from "../search/events.js";
import type { Outcome } from "../search/result.js";

/** Stands for `steps` events. */
export interface Fold extends Omit<TimelineEvent, "kind"> {
  kind: "fold";
  steps: number;
  /** What they are, such as `of set-up` or `in tarn`. */
  detail: string;
}

export type Shown = TimelineEvent | Fold;

/** A start with no more steps than this is shown as it is. */
const SHORT_SET_UP = 6;
const LONGEST_ROUND = 12;
/** The kinds that are no news in themselves. */
const ROUTINE = new Set<EventKind>(["begin", "read", "write", "call", "fork", "commit", "write-back", "end"]);
const ACCESSES = new Set<Shown["kind"]>(["read", "write", "call"]);

const sizeOf = (event: Shown): number => (event.kind === "fold" ? event.steps : 1 + (event.skipped ?? 0));
const total = (events: Shown[]): number => events.reduce((sum, event) => sum + sizeOf(event), 0);
/** What `choose` gave is half the story of a run. */
const isChoice = ({ kind, location, detail }: Shown): boolean =>
  kind === "call" && location === "model" && detail === "choose";
const isRoutine = (event: TimelineEvent): boolean => ROUTINE.has(event.kind) && !isChoice(event);

/** The timeline of an outcome. If that is an error, it ends with the throw, at the line that threw. */
export function timelineOf({ timeline, error, errorSite }: Partial<Outcome>, unfold = false): Timeline | undefined {
  if (timeline === undefined || error === undefined) return timeline;
  const { events } = timeline;
  const at = events.findLastIndex(({ kind, detail }) => kind === "throw" && detail === error);
  const task = (events[at] ?? events.at(-1))?.task ?? timeline.tasks[0]?.id;
  const thrown: TimelineEvent = { task, kind: "throw", detail: error, site: errorSite ?? events[at]?.site };
  return {
    ...timeline,
    events: at < 0 ? [...events, thrown] : [...events.slice(0, at), thrown, ...(unfold ? events.slice(at + 1) : [])],
  };
}

/** Drops empty fragments, the reads that fetch methods, and a top level that only starts the other tasks. */
export function withoutNoise(all: TimelineEvent[]): TimelineEvent[] {
  const written = new Set(all.flatMap(({ kind, location }) => (kind === "write" ? location : [])));
  const fetchesMethod = ({ kind, location, value, from, skipped }: TimelineEvent): boolean =>
    kind === "read" && value?.startsWith("[Function") === true && !written.has(location) && !from && !skipped;
  const events = withoutEmptyFragments(all.filter((event) => !fetchesMethod(event)));
  const start = events.findIndex(
    ({ task, kind }) => task !== events[0].task || !["begin", "fork", "commit"].includes(kind),
  );
  const onlyForks = start > 0 && events[start].kind === "end" && events[start].task === events[0].task;
  return onlyForks ? events.slice(start + 1) : events;
}

export function fold(events: TimelineEvent[], timeline: Timeline): Shown[] {
  return foldRepeats(foldSetUp(events, timeline));
}

/** Steps that come round again and again, as in a loop that waits, are shown once. */
function foldRepeats(events: Shown[]): Shown[] {
  const keys = events.map(({ task, kind, site, location, value, detail }) =>
    [task, kind, site, location, value, detail].join(),
  );
  const shown: Shown[] = [];
  for (let at = 0; at < events.length;) {
    let [period, end] = [1, at + 1];
    for (let tried = 1; tried <= LONGEST_ROUND && end === at + 1; tried++) {
      let length = tried;
      while (keys[at + length] === keys[at + length - tried] && at + length < keys.length) length++;
      if (length >= tried * 3 && length - tried > 3) [period, end] = [tried, at + length - (length % tried)];
    }
    shown.push(...events.slice(at, at + period));
    const steps = total(events.slice(at + period, end));
    if (steps > 0) shown.push({ task: events[at].task, kind: "fold", steps, detail: "that repeat the same" });
    at = end;
  }
  return shown;
}

function foldSetUp(events: TimelineEvent[], { tasks }: Timeline): Shown[] {
  const loading = new Set(tasks.filter(({ name }) => /^(imports|module \d+)$/.test(name)).map(({ id }) => id));
  const main = tasks.find(({ name }) => name === "main")?.id;
  const end = events.findIndex(({ task }) => task !== main && !loading.has(task));
  // Where the top level is all that runs, it is no set-up.
  const setUp = events.slice(
    0,
    end >= 0
      ? end
      : Math.max(
          0,
          events.findIndex(({ task }) => !loading.has(task)),
        ),
  );
  const news = setUp.findIndex((event) => !isRoutine(event) && event.kind !== "output");
  const cut = boundaryBefore(setUp, news < 0 ? setUp.length : news);
  const head = foldLibraries(events.slice(0, cut), tasks);
  const rest = foldLibraries(events.slice(cut), tasks);
  if (head.length <= SHORT_SET_UP || rest.length === 0) return [...head, ...rest];
  return [{ task: events[0].task, kind: "fold", steps: total(head), detail: "of set-up" }, ...rest];
}

/** The last point up to `at` where no fragment is half shown. */
function boundaryBefore(events: TimelineEvent[], at: number): number {
  const edge = events.slice(0, at).findLastIndex(({ kind }) => kind === "begin" || kind === "commit");
  return events[edge]?.kind === "begin" ? edge : at;
}

function foldLibraries(events: TimelineEvent[], tasks: Timeline["tasks"]): Shown[] {
  const libraries = librariesOf(events, tasks);
  const shown: Shown[] = [];
  let names = new Set<string>();
  events.forEach((event, at) => {
    const library = libraries[at];
    if (library === undefined) return void shown.push(event);
    let last = shown.at(-1);
    if (last?.kind !== "fold" || (event.from !== undefined && !isSameLine(event.from, last.site))) {
      shown.push((last = { task: event.task, kind: "fold", steps: 0, detail: "", site: event.from }));
      names = new Set();
    }
    last.steps += sizeOf(event);
    last.detail = `in ${[...names.add(library)].join(", ")}`;
  });
  return shown;
}

const isSameLine = (a: string, b = ""): boolean => a.replace(/\d+$/, "") === b.replace(/\d+$/, "");

/** For each routine event, the library that it belongs to. A fragment's begin and commit go with all that is between. */
function librariesOf(events: TimelineEvent[], tasks: Timeline["tasks"]): (string | undefined)[] {
  const latest = new Map(tasks.map(({ id, forkSite }) => [id, libraryOf(forkSite)]));
  const open = new Map<number, { begin: number; isOwn: boolean }>();
  const libraries: (string | undefined)[] = [];
  events.forEach((event, at) => {
    const { task, kind, site } = event;
    if (site !== undefined) latest.set(task, libraryOf(site));
    const fragment = open.get(task);
    let library = isRoutine(event) && !event.zombie ? latest.get(task) : undefined;
    if (kind === "begin") {
      open.set(task, { begin: at, isOwn: false });
      library = undefined;
    } else if (fragment !== undefined) {
      if (kind === "commit") libraries[fragment.begin] = library = fragment.isOwn ? undefined : library;
      if (kind === "commit" || kind === "rollback") open.delete(task);
      fragment.isOwn ||= library === undefined;
    }
    libraries[at] = library;
  });
  return libraries;
}

/** Leaves out the accesses to what only one task uses, which cannot be what the tasks disagree about. */
export function withoutPrivate(events: Shown[]): Shown[] {
  // One location has as many names as there are paths to it, but they all end alike.
  const keyOf = ({ location = "" }: Shown): string => /[^.[]*$/.exec(location)![0];
  const users = new Map<string, Set<number>>();
  const changed = new Set<string>();
  for (const event of events.filter(({ kind }) => ACCESSES.has(kind))) {
    users.set(keyOf(event), (users.get(keyOf(event)) ?? new Set<number>()).add(event.task));
    if (event.kind !== "read") changed.add(keyOf(event));
  }
  if (new Set(events.map(({ task }) => task)).size < 2) return events;
  const isShared = (key: string): boolean => users.get(key)!.size > 1 && changed.has(key);
  return withoutEmptyFragments(
    events.filter((event) => !ACCESSES.has(event.kind) || isChoice(event) || isShared(keyOf(event))),
  );
}

function withoutEmptyFragments<Event extends Shown>(all: Event[]): Event[] {
  const isEmpty = (at: number): boolean =>
    all[at]?.kind === "begin" && all[at + 1]?.kind === "commit" && all[at].task === all[at + 1].task;
  return all.filter((_, at) => !isEmpty(at) && !isEmpty(at - 1));
}
