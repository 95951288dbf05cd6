// Writes down what happens in a run.
import type { Site } from "../../runtime/base/values.js";
import { peek } from "../../runtime/memory/describe.js";
import { r } from "../../runtime/memory/registers.js";
import { ALL, KEYS, OUTSIDE } from "../../runtime/memory/transaction.js";
import { ModuleVariable } from "../../runtime/memory/variables.js";
import { INTEREST } from "../../runtime/memory/waiters.js";
import { entryTasks } from "../../runtime/tasks/exit.js";
import { THROWS, type Task } from "../../runtime/tasks/task.js";
import type { Actor } from "./actor.js";
import { libraryOf, type EventKind, type Timeline, type TimelineEvent } from "./events.js";
import { actorName, locationName, siteInProgram } from "./names.js";
import { siteOfError } from "./outcomes.js";
import { keepsCopies, Rollbacks } from "./rollbacks.js";
import type { Run } from "./run.js";
import { brief, describeError } from "./values.js";

/** Of a longer run, some are dropped. */
const MAX_EVENTS = 4000;
/** The lane of what happens before any task has moved. */
const LOADING = -1;

function valueAt(target: object, key: unknown): string | undefined {
  if (key === ALL || key === KEYS) return undefined;
  try {
    if (target instanceof Map) return brief(Map.prototype.get.call(target, key));
    if (target instanceof Set) return brief(Set.prototype.has.call(target, key));
    const value = peek(target, key);
    // What a getter would give is not known.
    return value === undefined && (key as string) in target && !Object.hasOwn(target, key as string)
      ? undefined
      : brief(value);
  } catch {
    return undefined;
  }
}

const placed = (site = ""): { site?: Site } => (/:\d+:\d+$/.test(site) ? { site } : {});

const isRestore = ({ kind, value }: TimelineEvent): boolean => kind === "undo" && value !== undefined;

export class Recorder {
  private readonly events: TimelineEvent[] = [];
  /** Writes whose new values are not in place yet. */
  private unsettled: [TimelineEvent, object, unknown][] = [];
  private readonly names = new Map<object, Map<unknown, string | null>>();
  private readonly forks = new Map<TimelineEvent, Actor>();
  private readonly blockedNow = new Set<Actor>();
  private lastRead: { target: object; key: unknown; site: Site; count: number } | null = null;
  /** The program's latest own access, even one that is not shown, such as the fetch of a library's method. */
  private caller: { site: Site; lane: number } | null = null;
  /** The built-in calls that the accesses belong to. */
  private readonly calling: TimelineEvent[] = [];
  private readonly rollbacks = new Rollbacks({
    task: (task) => {
      const actor = this.run.all[this.laneOf(task)];
      return actor ? actorName(this.run, actor) : "an import";
    },
    location: (target, key) => this.nameOf(target, key),
  });

  constructor(private readonly run: Run) {}

  result(): Timeline {
    const { run, events } = this;
    for (const [event, actor] of this.forks) event.detail = actorName(run, actor);
    const tasks = run.all.map((actor) => ({
      id: actor.number,
      name: actorName(run, actor),
      ...((actor.task === null || actor.task !== run.main) && /:\d+:\d+$/.test(actor.site)
        ? { forkSite: actor.site }
        : {}),
    }));
    const loading = { id: LOADING, name: run.main === null ? "main" : "imports" };
    return {
      tasks: events.some(({ task }) => task === LOADING) ? [loading, ...tasks] : tasks,
      events,
    };
  }

  /** The name under which a location was last used. */
  nameOf(target: object, key: unknown): string | null {
    const known = this.names.get(target)?.get(key);
    return known === undefined ? locationName(this.run, target, key, "") : known;
  }

  access(kind: "read" | "write", target: object, key: unknown): void {
    if (libraryOf(r.site) === undefined) this.caller = { site: r.site, lane: this.laneOf(null) };
    const { lastRead } = this;
    this.lastRead = kind === "read" ? { target, key, site: r.site, count: this.events.length } : null;
    // One read by the program is also one of each prototype on the way, and maybe one by a getter.
    if (
      kind === "read" &&
      lastRead?.site === r.site &&
      (lastRead.key === key || key === INTEREST) &&
      lastRead.count >= this.events.length - 1
    ) {
      const inherited = Object.prototype.isPrototypeOf.call(target, lastRead.target);
      if (
        inherited ||
        (target === lastRead.target && !(target instanceof ModuleVariable || Object.hasOwn(target, key as string)))
      ) {
        this.lastRead = lastRead;
        return void this.remember(target, key, inherited ? null : this.nameOf(target, key));
      }
    }
    const call = this.calling[0];
    const buffered = kind === "write" && r.tx !== OUTSIDE && keepsCopies();
    if (call !== undefined) {
      if (buffered) call.buffered = true;
      this.rollbacks.step(call);
      if (kind === "read") return void this.name(target, key);
    }
    if (kind === "read" || this.unsettled.some(([, other, otherKey]) => other !== target || otherKey === key))
      this.settle();
    const location = this.name(target, key);
    if (location === null || key === KEYS || call !== undefined) return;
    if (kind === "read" && typeof target === "function" && key === "prototype") return;
    const event = this.add(kind, null, { site: r.site, location, unprotected: r.tx === OUTSIDE || undefined });
    if (buffered) event.buffered = true;
    this.rollbacks.step(event);
    if (kind === "read") event.value = valueAt(target, key);
    else this.unsettled.push([event, target, key]);
  }

  /** Shows a call of a method as one event, in place of the reads and writes that it makes. */
  call<T>(name: string, self: object, site: Site, make: () => T): T {
    this.settle();
    const location = locationName(this.run, self, ALL, site) ?? undefined;
    const event = this.add("call", null, { site, location, detail: name, unprotected: r.tx === OUTSIDE || undefined });
    this.calling.push(event);
    try {
      const result = make();
      if (result !== undefined && result !== self && !r.suspending) event.value = brief(result);
      return result;
    } finally {
      this.calling.pop();
    }
  }

  settle(): void {
    for (const [event, target, key] of this.unsettled) event.value = valueAt(target, key);
    this.unsettled = [];
  }

  restored(task: Task | null, target: object, key: unknown): void {
    const location = this.nameOf(target, key);
    if (location !== null)
      this.add(keepsCopies() ? "write-back" : "undo", task, { location, value: valueAt(target, key) });
  }

  note(task: Task | null, kind: "begin" | "commit" | "rollback" | "undo", cause?: "spurious"): void {
    this.settle();
    const event = this.add(kind, task, kind === "undo" ? { location: "the atomic block" } : {});
    const { events, rollbacks } = this;
    if (kind === "begin") rollbacks.begin(task);
    else if (kind === "commit") events.splice(events.length - 1 - rollbacks.commit(task), 0, events.pop()!);
    else if (kind === "rollback") {
      const reason = rollbacks.rollback(task, this.run.current?.task ?? null);
      event.detail = cause === "spurious" ? "for no reason, as --spurious-aborts allows" : reason;
    }
  }

  blocked(task: Task, site: Site): void {
    // The runtime rolls back first, but people read it the other way round.
    const rollback = this.events.findLastIndex((event) => event.task === this.laneOf(task));
    const event = this.add("block", task, { site });
    if (this.events[rollback]?.kind === "rollback") {
      let first = rollback;
      while (this.events[first - 1]?.task === event.task && isRestore(this.events[first - 1])) first--;
      this.events.splice(first, 0, this.events.pop()!);
    }
    this.blockedNow.add(this.run.all[event.task]);
  }

  ready(actor: Actor): void {
    if (this.blockedNow.delete(actor)) this.add("wake", actor.task, {});
  }

  forked(actor: Actor): void {
    if (actor.occurrence?.kind === "microtasks") return;
    if ((this.run.current === null && actor.task !== null) || (actor.task !== null && entryTasks.has(actor.task)))
      return;
    this.forks.set(this.add("fork", null, placed(actor.site)), actor);
  }

  happened(actor: Actor): void {
    const { kind, delay } = actor.occurrence!;
    if (kind === "microtasks") return;
    const detail = kind === "timer" ? `after ${delay} ms` : kind === "immediate" ? "it runs" : "it ends";
    this.add("wake", null, { detail, ...placed(actor.site) });
  }

  chose(value: unknown, site: Site): void {
    this.add("call", null, { location: "model", detail: "choose", value: brief(value), ...placed(site) });
  }

  /** An error has ended the run, and not only a task. */
  failed(error: unknown): void {
    this.settle();
    this.add("throw", null, { detail: describeError(error), ...placed(siteOfError(this.run, error)) });
  }

  printed(text: string): void {
    const site = placed(this.run.here(""));
    for (const line of text.replace(/\n$/, "").split("\n")) this.add("output", null, { detail: line, ...site });
  }

  ended({ task }: Actor): void {
    if (task!.flags & THROWS) this.add("throw", task, { detail: describeError(task!.input) });
    else this.add("end", task, {});
  }

  private name(target: object, key: unknown): string | null {
    return this.remember(target, key, locationName(this.run, target, key, r.site));
  }

  private remember(target: object, key: unknown, name: string | null): string | null {
    this.names.set(target, (this.names.get(target) ?? new Map<unknown, string | null>()).set(key, name));
    return name;
  }

  private laneOf(task: Task | null): number {
    return ((task && this.run.actorOf.get(task)) ?? this.run.current)?.number ?? LOADING;
  }

  private add(kind: EventKind, task: Task | null, fields: Partial<TimelineEvent>): TimelineEvent {
    const event = { task: this.laneOf(task), kind, ...fields };
    if (event.site !== undefined) event.site = siteInProgram(event.site);
    if (libraryOf(event.site) !== undefined) {
      if (this.caller?.lane === event.task) event.from = this.caller.site;
      this.caller = null;
    }
    if (this.events.length >= MAX_EVENTS) this.makeRoom();
    this.events.push(event);
    return event;
  }

  /** Steps inside libraries go first. The event after a gap tells its size. */
  private makeRoom(): void {
    const old = this.events.splice(0, (MAX_EVENTS * 3) / 4);
    const isInner = ({ site, from, kind }: TimelineEvent): boolean =>
      (kind === "read" || kind === "write" || kind === "call") && !from && libraryOf(site) !== undefined;
    const goes =
      old.filter(isInner).length >= MAX_EVENTS / 4 ? isInner : (_: unknown, at: number) => at >= MAX_EVENTS / 2;
    old.forEach((event, at) => {
      const next = old[at + 1] ?? this.events[0];
      if (goes(event, at)) next.skipped = (next.skipped ?? 0) + (event.skipped ?? 0) + 1;
    });
    this.events.unshift(...old.filter((event, at) => !goes(event, at)));
  }
}
