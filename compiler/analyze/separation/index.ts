// Two proofs about a whole module graph, from one points-to analysis.
//
// Separation is that of section 6.2 of "Semantics of Transactional Memory and Automatic Mutual Exclusion". `true` promises
// that no location is used both in fragments and in unprotected code. `false` may be too cautious: objects made at one
// place in one context count as one.
//
// Atomicity is that of Theorem 2 of "Automatic Mutual Exclusion and Atomicity Checks". `true` promises that no run yields
// under `atomic`.
import { CompileError, type Diagnostic, diagnostic, type Place } from "../../diagnostics/diagnostic.js";
import type { Host } from "../../base/options.js";
import { type Module, ModuleGraph, parseModule, placeIn } from "../graph/modules.js";
import { describe } from "../../base/syntax.js";
import { Analysis } from "./analysis.js";
import { mannerOf, mayBeAtomic } from "./shortcut.js";
import { type Verdict, where } from "./verdict.js";
import type { Doubt } from "./world.js";

export type { Verdict } from "./verdict.js";

/** `place` is the call under `atomic` that may yield, and `cause` is where it would. */
export type Atomicity = { atomicity: true } | { atomicity: "unknown"; reason: string; place: Place; cause?: Place };

const TANGLED = "too many of its objects may be aliases of each other";

export class Prover {
  private readonly modules: Module[];
  private readonly complete: boolean;
  private readonly analyses = new Map<number, Analysis>();

  constructor(private readonly graph: ModuleGraph) {
    ({ modules: this.modules, complete: this.complete } = graph.closure(graph.roots, true));
  }

  separation(): Verdict {
    const manners = this.modules.map((module) => mannerOf(module, this.graph));
    if (manners.every((manner) => manner === "quiet")) return { separated: true };
    const ask = (analysis: Analysis): Verdict | undefined => {
      const verdict = analysis.separation();
      return verdict?.separated !== true && !manners.includes("loud") && analysis.isStill()
        ? { separated: true }
        : verdict;
    };
    return (
      this.refine(ask, ({ separated }) => separated === true) ?? { separated: "unknown", ...this.atStart(TANGLED) }
    );
  }

  atomicity(): Atomicity {
    if (!this.complete) return { atomicity: "unknown", ...this.atStart("it has an import that could not be followed") };
    if (!this.modules.some(mayBeAtomic)) return { atomicity: true };
    const doubt = this.refine(
      (analysis) => analysis.violation(),
      (it) => it === null,
    );
    if (doubt === null) return { atomicity: true };
    return { atomicity: "unknown", ...(doubt ? explainDoubt(doubt) : this.atStart(TANGLED)) };
  }

  private atStart(reason: string): { reason: string; place: Place } {
    return { reason, place: placeIn(this.modules[0], this.modules[0].program) };
  }

  /** Each precision is sound, so a finer one is tried only to clear a program, and a coarser one only to finish. */
  private refine<Answer>(
    ask: (analysis: Analysis) => Answer | undefined,
    clears: (answer: Answer) => boolean,
  ): Answer | undefined {
    const at = (precision: number): Answer | undefined => {
      if (!this.analyses.has(precision))
        this.analyses.set(precision, new Analysis(this.graph, this.modules, precision));
      return ask(this.analyses.get(precision)!);
    };
    const usual = at(1);
    if (usual === undefined) return at(0);
    if (clears(usual)) return usual;
    const finer = at(4);
    return finer === undefined ? usual : finer;
  }
}

function explainDoubt({ at, reason }: Doubt): { reason: string; place: Place; cause?: Place } {
  const call = at.atomic?.call;
  if (!call) return { reason, place: where(at) };
  const cause = where(at);
  return {
    reason: `\`${describe(call.node)}\` may lead to ${cause.file}:${cause.line}, where ${reason}`,
    place: where(call),
    cause,
  };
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

export function explainAtomicity(verdict: Atomicity): Diagnostic[] {
  if (verdict.atomicity === true) return [];
  const notes = verdict.cause ? [{ ...verdict.cause, message: "it may yield here" }] : [];
  return [{ ...diagnostic("atomicity-unknown", verdict.place, verdict.reason), notes }];
}

/** For compiling in a mode that promises `strong` outcomes to separated programs only. */
export function separationWarning(filenames: string[], host: Host): Diagnostic | undefined {
  try {
    const roots = filenames.map((filename) => parseModule(host.read(filename), filename));
    return explainVerdict(new Prover(new ModuleGraph(roots, host)).separation())[0];
  } catch (error) {
    // Compiling the file reports that.
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}
