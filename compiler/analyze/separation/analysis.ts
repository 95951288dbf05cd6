// One run of the points-to analysis, at one precision.
import { bodiesOf } from "../effects/bodies.js";
import type { Module, ModuleGraph } from "../graph/modules.js";
import { call, newInstance } from "./calls.js";
import { OutOfBudget } from "./flow.js";
import { countExposed, EARLY } from "./initial.js";
import { run } from "./statements.js";
import type { Thing } from "./things.js";
import { readExports } from "./variables.js";
import { judge, type Verdict } from "./verdict.js";
import { type At, type Doubt, obstruct, type Value, World } from "./world.js";

/** Past this the analysis gives up, which keeps its time linear. */
const STEPS = { base: 600_000, perCharacter: 8 };

export class Analysis {
  private readonly world: World;
  private readonly offered: Value[] = [];
  private explored = 0;
  private found: Verdict | undefined;
  private state: "under way" | "finished" | "out of budget" = "under way";

  constructor(graph: ModuleGraph, modules: Module[], precision: number) {
    const size = modules.reduce((sum, { program }) => sum + program.end!, 0);
    const world = (this.world = new World(graph, precision, STEPS.base + STEPS.perCharacter * size));
    for (const module of modules) world.tops.set(module, newInstance(module, module.program));
    const imported = new Set(
      modules.flatMap((it) => [...it.sources, ...it.dynamicSources].map((source) => graph.load(source, it))),
    );
    this.advance(undefined, () => {
      for (const [{ program, dynamic }, instance] of world.tops) {
        const at: At = { world, instance, side: "protected", node: program };
        if (dynamic) obstruct(at, "it uses `eval`");
        for (const statement of program.body) run(at, statement);
        if (!imported.has(instance.module)) this.offered.push(readExports({ ...at, side: "neither" }, instance.module));
      }
    });
  }

  /** Undefined, like the next two, if the budget ran out. */
  separation(): Verdict | undefined {
    while (!this.found && this.state === "under way") this.step();
    return this.found ?? (this.state === "finished" ? { separated: true } : undefined);
  }

  /** Null if nothing yields under `atomic`. */
  violation(): Doubt | null | undefined {
    return this.finish() ? (this.world.violation ?? this.world.obstacle ?? null) : undefined;
  }

  /** Whether the event loop calls none of the program's plain functions. */
  isStill(): boolean | undefined {
    const { world } = this;
    if (!this.finish()) return undefined;
    const isCalledBack = [...world.instances.values()].some(({ callers }) =>
      callers.some(({ side }) => side === "unprotected"),
    );
    return !world.stirs && !world.obstacle && !isCalledBack;
  }

  private finish(): boolean {
    while (this.state === "under way") this.step();
    return this.state === "finished";
  }

  /** Suppositions come one kind at a time, so that a conflict can say which it needs. */
  private step(): void {
    const { world } = this;
    for (const [reason, jobs] of world.suppositions) {
      world.suppositions.delete(reason);
      return this.advance(reason, () => jobs.forEach((job) => job()));
    }
    if (!this.found && countExposed(world)) this.judge(EARLY);
    this.state = "finished";
  }

  private advance(supposing: string | undefined, action: () => void): void {
    const { obstacle } = this.world;
    try {
      action();
      this.world.flow.solve();
      this.runUncalled();
    } catch (error) {
      if (!(error instanceof OutOfBudget)) throw error;
      this.state = "out of budget";
      return;
    }
    if (supposing && !obstacle && this.world.obstacle) this.world.obstacle.reason += `, if ${supposing}`;
    if (!this.found) this.judge(supposing);
  }

  private judge(supposing: string | undefined): void {
    const verdict = judge(this.world, supposing);
    if (verdict.separated !== true) this.found = verdict;
  }

  /** Whether a module that no other imports exports it, or the class or object that it is a method of. */
  private isOffered(thing: Thing): boolean {
    return this.offered.some((exports) => exports?.items.includes(thing.home ?? thing));
  }

  /** Code that nothing calls still counts where its text fixes a side, as in an `unprotected` block and around one. */
  private runUncalled(): void {
    const { world } = this;
    const { flow, things } = world;
    while (this.explored < things.length) {
      const uncalled = things
        .slice(this.explored)
        .filter(({ kind, resume, called }) => (kind === "function" || resume) && !called);
      this.explored = things.length;
      for (const thing of uncalled) {
        const [instance, node] = [thing.instance!, thing.node!];
        const { events } = bodiesOf(instance.module).all.get(node)!;
        const at: At = {
          world,
          instance,
          node,
          side: events.some(({ kind }) => kind === "unprotected") ? "protected" : "neither",
          detached: true,
        };
        const self = "static" in node && node.static ? flow.of(thing.home!) : thing.home?.inner;
        const given = this.isOffered(thing) ? flow.of(world.given) : undefined;
        if (thing.resume) thing.resume(at);
        else call(at, flow.of(thing), self?.items.length ? self : flow.union(self, given), { fixed: [], rest: given });
      }
      flow.solve();
    }
  }
}
