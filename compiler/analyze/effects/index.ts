// Infers which functions yield and block ("Automatic Mutual Exclusion and Atomicity Checks", Abadi), with no annotations.
import type { NodePath } from "@babel/traverse";
import type * as t from "@babel/types";
import type { AtomicYieldResponse, Host } from "../../base/options.js";
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { ModuleGraph, moduleOf, type Module } from "../graph/modules.js";
import type { Variables } from "../variables/model.js";
import { checkAtomicity } from "./atomicity.js";
import { CallGraph } from "./calls.js";
import { inferFacts, type Facts } from "./facts.js";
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
  const { values, diagnostics } = analyzeEffects(modules, [module], options.onAtomicYield);
  return {
    diagnostics,
    variables: module.layout,
    topLevelWaits: topLevelWaits(module, values),
    dependencies: modules.dependencies,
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
