import type { Site } from "../../runtime/base/values.js";
import type { Attempt } from "../../runtime/stepped/attempt.js";
import type { Frame } from "../../runtime/tasks/frames.js";
import type { Task } from "../../runtime/tasks/task.js";
import type { Local } from "./flat.js";
import type { Identity } from "./places.js";

/** Something that the host would do by itself, and that the explorer does when it chooses. */
export interface Occurrence {
  /** A completion is that of `later`. */
  readonly kind: "timer" | "immediate" | "completion" | "I/O" | "microtasks";
  /** A timer's delay. It cannot overtake an earlier timer whose delay is no longer. Null if it has no such order. */
  readonly delay: number | null;
  readonly due: number;
  /** It keeps the program from ending. */
  alive: boolean;
  /** All that `happen` depends on. */
  readonly state: unknown;
  happen(): void;
  /** It runs the program's code, or settles a promise. */
  callsBack?: boolean;
  /** For an interval: how often it has fired. */
  fired?: number;
  /** For a timer: the event loop gets to the immediates first. */
  nextRound?: boolean;
  /** For an immediate: the event loop has started on those that were queued with it. */
  inBatch?: boolean;
}

/** What can make a transition, in one run. */
export class Actor {
  /** Its task is in the scheduler. */
  ready = false;
  over = false;
  /** Its task is parked, but for all that anyone can tell it might as well be ready, and block again. */
  idle = false;
  /** Its latest attempt. */
  attempt: Attempt | null = null;
  /** Where its latest `await` ended. */
  resumedAt: Frame | null = null;
  /** How many random numbers it has drawn, and how many before its latest attempt. */
  draws = 0;
  drawsBefore = 0;
  /** Its task's state, while the run's is flat. */
  local: Local | null = null;

  constructor(
    readonly identity: Identity,
    /** Its position among the actors of the run, by which schedules name it. */
    readonly number: number,
    readonly site: Site,
    readonly task: Task | null,
    readonly occurrence: Occurrence | null,
  ) {}
}
