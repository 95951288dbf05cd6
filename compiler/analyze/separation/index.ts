// Static separation (section 6.2 of "Semantics of Transactional Memory and Automatic Mutual Exclusion"), inferred by a
// points-to analysis of the whole module graph. `true` promises that no location is used both in fragments and in
// unprotected code. `false` may be too cautious: objects made at one place in one context count as one.
import * as t from "@babel/types";
import { CompileError, type Diagnostic, diagnostic } from "../../diagnostics/diagnostic.js";
import type { Host } from "../../base/options.js";
import { bodiesOf } from "../effects/bodies.js";
import { type Module, ModuleGraph, parseModule, placeIn } from "../graph/modules.js";
import { call, newInstance } from "./calls.js";
import { staticKey } from "./definitions.js";
import { OutOfBudget } from "./flow.js";
import { runsOnlyInFragments } from "./shortcut.js";
import { run } from "./statements.js";
import { judge, type Verdict } from "./verdict.js";
import { type At, World } from "./world.js";

export type { Verdict } from "./verdict.js";

/** Past this the analysis gives up, which keeps its time linear. */
const STEPS = { base: 300_000, perCharacter: 4 };

export function checkSeparation(graph: ModuleGraph): Verdict {
  const { modules } = graph.closure(graph.roots, true);
  if (modules.every((module) => runsOnlyInFragments(module, graph))) return { separated: true };
  // Each precision is sound, so a finer one is tried only to clear a program, and a coarser one only to finish.
  const usual = analyze(graph, modules, 1);
  if (usual?.separated === true) return usual;
  const verdict = usual ? (analyze(graph, modules, 4) ?? usual) : analyze(graph, modules, 0);
  const place = placeIn(modules[0], modules[0].program);
  return verdict ?? { separated: "unknown", reason: "too many of its objects may be aliases of each other", place };
}

function analyze(graph: ModuleGraph, modules: Module[], precision: number): Verdict | undefined {
  const size = modules.reduce((sum, { program }) => sum + program.end!, 0);
  const world = new World(graph, precision, accessorNames(modules), STEPS.base + STEPS.perCharacter * size);
  for (const module of modules) world.tops.set(module, newInstance(module, module.program));
  try {
    for (const [{ program, dynamic }, instance] of world.tops) {
      const at: At = { world, instance, side: "protected", node: program };
      if (dynamic) world.obstacle ??= { at, reason: "it uses `eval`" };
      for (const statement of program.body) run(at, statement);
    }
    world.flow.solve();
    runUncalled(world);
    for (const job of world.atRest) job();
    world.flow.solve();
  } catch (error) {
    if (error instanceof OutOfBudget) return undefined;
    throw error;
  }
  return judge(world);
}

/** Code that nothing calls still counts where its text fixes a side, as in an `unprotected` block and around one. */
function runUncalled(world: World): void {
  for (let next = 0; next < world.things.length;) {
    const uncalled = world.things.slice(next).filter(({ kind, called }) => kind === "function" && !called);
    next = world.things.length;
    for (const thing of uncalled) {
      const [instance, node] = [thing.instance!, thing.node!];
      const { events } = bodiesOf(instance.module).all.get(node)!;
      const side = events.some(({ kind }) => kind === "unprotected") ? "protected" : "neither";
      const self = "static" in node && node.static ? world.flow.of(thing.home!) : thing.home?.inner;
      call({ world, instance, side, node }, world.flow.of(thing), self, { fixed: [] });
    }
    world.flow.solve();
  }
}

function accessorNames(modules: Module[]): Set<string> {
  const nodes = modules.flatMap((module) => [...bodiesOf(module).all.keys()]);
  return new Set(nodes.flatMap((node) => (t.isMethod(node) && /^[gs]et$/.test(node.kind) ? [staticKey(node)] : [])));
}

/** One warning for each location, or one with the reason. */
export function explainVerdict(verdict: Verdict): Diagnostic[] {
  if (verdict.separated === true) return [];
  if (verdict.separated === "unknown") return [diagnostic("separation-unknown", verdict.place, verdict.reason)];
  return verdict.conflicts.map(({ location, protected: { access, ...inside }, unprotected }) => {
    const { access: outsideAccess, ...place } = unprotected;
    const notes = [{ ...inside, message: `a fragment ${access}s it here` }];
    return { ...diagnostic("not-separated", place, location, `${outsideAccess}s`), notes };
  });
}

/** For compiling in a mode that promises `strong` outcomes to separated programs only. */
export function separationWarning(filenames: string[], host: Host): Diagnostic | undefined {
  try {
    const roots = filenames.map((filename) => parseModule(host.read(filename), filename));
    return explainVerdict(checkSeparation(new ModuleGraph(roots, host)))[0];
  } catch (error) {
    // Compiling the file reports that.
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
