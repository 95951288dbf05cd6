// Infers which functions yield and block ("Automatic Mutual Exclusion and Atomicity Checks", Abadi), with no annotations.
import type { NodePath } from "@babel/traverse";
import type * as t from "@babel/types";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import type { AtomicYieldResponse, Host } from "../../base/options.js";
import { type Module, ModuleGraph, moduleOf } from "../graph/modules.js";
import type { Variables } from "../variables/model.js";
import { checkAtomicity } from "./atomicity.js";
import { bodiesOf } from "./bodies.js";
import { type Call, CallGraph } from "./calls.js";
import { type Facts, inferFacts, inferSuspension } from "./facts.js";
import { findMistakes } from "./mistakes.js";
import { Values } from "./values.js";
import { topLevelWaits } from "./waits.js";

export interface Effects {
  diagnostics: Diagnostic[];
  variables: Variables;
  /** The output needs a top-level `await`. */
  topLevelWaits: boolean;
  /** The files read through the host. */
  dependencies: string[];
  /**
   * False only if the function has no yield, wait, `.value` or `for…of`, and calls only `Math` and immutable bindings of which
   * the same holds. What runs beneath a native frame (constructors, getters, conversions) does not count.
   */
  maySuspend(functionNode: t.Node): boolean;
  /** False only if the callee is certainly a compiled function, here or imported, whose call cannot suspend. */
  callMaySuspend(callNode: t.Node): boolean;
}

interface EffectOptions {
  filename: string;
  host?: Host;
  onAtomicYield?: AtomicYieldResponse;
}

/** The tree must be free of types. It is not changed, and may be rewritten afterwards. */
export function inferEffects(programPath: Pick<NodePath<t.Program>, "node">, options: EffectOptions): Effects {
  const module = moduleOf(programPath.node, options.filename);
  const modules = new ModuleGraph([module], options.host);
  const { values, calls, diagnostics } = analyzeEffects(modules, [module], options.onAtomicYield);
  const suspension = inferSuspension(calls);
  const { all } = bodiesOf(module);
  const direct = new Set<t.Node>();
  for (const [{ kind, node }, targets] of calls.calls) {
    const isDirect = (call: Call): boolean => call.target?.kind === "function" && !suspension.through(call);
    if (kind === "call" && targets.every(isDirect)) direct.add(node);
  }
  return {
    diagnostics,
    variables: module.layout,
    topLevelWaits: topLevelWaits(module, values),
    dependencies: modules.dependencies,
    maySuspend: (node) => !all.has(node) || suspension.of(all.get(node)!) !== undefined,
    callMaySuspend: (node) => !direct.has(node),
  };
}

export function analyzeEffects(
  graph: ModuleGraph,
  modules: Module[],
  onAtomicYield: AtomicYieldResponse = "error",
): { values: Values; calls: CallGraph; facts: Facts; diagnostics: Diagnostic[] } {
  const values = new Values(graph);
  const calls = new CallGraph(values, modules);
  const facts = inferFacts(calls, values);
  const severity = onAtomicYield === "error" ? "error" : "warning";
  const diagnostics: Diagnostic[] = [
    ...checkAtomicity(modules, calls, facts.yields).map((it): Diagnostic => ({ ...it, severity })),
    ...modules.flatMap((module) => findMistakes(module, calls, facts)),
  ];
  return { values, calls, facts, diagnostics };
}
