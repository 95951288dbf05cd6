// What `ame-lang/model` does in a run.
import type { Site } from "../../runtime/base/values.js";
import { r } from "../../runtime/memory/registers.js";
import type { Explorer } from "../../runtime/model/explorer.js";
import { world } from "../../runtime/stepped/world.js";
import { hold, outside } from "../../runtime/tasks/effects.js";
import type { Callable } from "../../runtime/tasks/frames.js";
import type { Run } from "./run.js";
import { Trace } from "./trace.js";

/** A move that makes more choices than this is taken to be endless. */
const MAX_CHOICES = 1000;

/** The state of the effect that `progress` holds. */
export const PROGRESS = "progress";

export class InvariantError extends Error {
  override name = "InvariantError";

  constructor(
    invariant: string,
    readonly site: Site,
  ) {
    super(invariant);
  }
}

export class Model implements Explorer {
  readonly invariants: { name: string; test: () => unknown; site: Site }[] = [];
  /** The move has called `progress`. */
  progressed = false;
  private checking = false;

  constructor(private readonly run: Run) {}

  choose<T>(list: readonly T[], site: Site): T {
    const { run } = this;
    if (this.checking) throw new TypeError("An invariant's test cannot call choose. Choose outside it.");
    if (run.choices.count >= MAX_CHOICES) run.stop({ kind: "endless", site: run.here(site) });
    // A fragment that then blocks has blocked on that choice.
    run.observer.lasting = true;
    const chosen = list[run.choices.decide(list.length)];
    run.observer.timeline?.chose(chosen, run.here(site));
    return chosen;
  }

  later<T>(value: T, given: Site): Promise<T> {
    const { run } = this;
    const site = run.here(given);
    return new Promise((resolve, reject) => {
      const [settle] = run.observer.promises.resolvers([resolve as Callable, reject]);
      const happen = (): void => {
        if (settle === resolve || run.stage.plain) run.observer.touchHidden([value]);
        settle(value);
      };
      const state = [settle, value];
      const start = (): void =>
        void run.enrol(
          null,
          { kind: "completion", delay: null, due: 0, alive: true, state, happen, callsBack: true },
          site,
        );
      hold({ site, state, commit: start });
    });
  }

  invariant(name: string, test: () => unknown, site: Site): void {
    const { run } = this;
    const invariant = { name, test, site: run.here(site) };
    run.stage.checkAfterEachJob();
    hold({ state: test, commit: () => (this.invariants.push(invariant), run.observer.touchEverything()) });
  }

  progress(): void {
    hold({ state: PROGRESS, commit: () => void (this.progressed = true) });
  }

  /** Fails the run if an invariant does not hold. It does nothing while a fragment is under way. */
  check(): void {
    if (this.invariants.length === 0 || this.run.halt !== null) return;
    const { observer, stage } = this.run;
    // Where fragments overlap, any move may be the one that leaves none under way.
    if (!stage.serial) observer.touchEverything();
    if (world.running.length + world.writing.length !== 0) return;
    const { trace, timeline, inCallback } = observer;
    const { site } = r;
    const looked = trace && new Trace();
    timeline?.settle();
    Object.assign(observer, { trace: looked, timeline: null, inCallback: true });
    this.checking = true;
    try {
      outside(() => this.test());
    } catch (error) {
      this.run.fail(error);
    }
    this.checking = false;
    Object.assign(observer, { trace, timeline, inCallback });
    r.site = site;
    if (trace === null) return;
    trace.everything ||= stage.plain || looked!.everything || looked!.writes.size !== 0;
    // The order of two moves matters if each changes something that an invariant looks at.
    const reads = [...looked!.reads];
    if ([...trace.writes].some((written) => reads.some((read) => read.overlaps(written)))) {
      for (const read of reads) trace.reads.add(read);
    }
  }

  private test(): void {
    for (const { name, test, site } of this.invariants) {
      const result = test();
      if (result instanceof Promise) {
        throw new TypeError(`The test of the invariant "${name}" gave a promise. It has to be synchronous.`);
      }
      if (!result) throw new InvariantError(name, site);
    }
  }
}
