// The comparison as data: outcomes down, modes across.
import type { ModeName } from "../../runtime/base/mode-names.js";
import type { Comparison, ExploreResult, Outcome } from "../search/result.js";
import { count } from "../text/text.js";
import { outcomeParts } from "./wording.js";

export const MARKS = {
  found: { label: "✓", meaning: "possible" },
  anomaly: { label: "ANOMALY", meaning: "possible, though not in strong" },
  suspect: { label: "anomaly?", meaning: "possible, and not found by the incomplete search of strong" },
  // The papers' theorem for `weak` speaks only of finished runs.
  stuck: { label: "stuck", meaning: "weak never retries, so a fragment that blocks stops the program" },
  absent: { label: "·", meaning: "impossible" },
  unknown: { label: "?", meaning: "not found, but the search was incomplete" },
};

export type Mark = keyof typeof MARKS;

export interface Cell {
  mark: Mark;
  result: ExploreResult;
  outcome?: Outcome;
}

export interface Row {
  /** What sets this outcome apart from the others. */
  parts: string[];
  cells: Cell[];
}

export interface Table {
  /** What every outcome has. */
  shared: string[];
  rows: Row[];
  /** The marks that are used. */
  legend: Mark[];
  verdict: { kind: "anomalous" | "incomplete" | "failing" | "same"; text: string };
}

export const isAnomalous = ({ mark }: Cell): boolean => mark === "anomaly" || mark === "suspect";

/** A run that ends badly in `strong` too. */
export const isFailure = ({ mark, outcome }: Cell): boolean => mark === "found" && outcome!.end !== "done";

/** Stands in for a search that gave no result. */
export function unexplored(mode: ModeName, message: string): ExploreResult {
  return {
    mode,
    complete: false,
    outcomes: [],
    violations: [],
    races: [],
    convergence: { may: "unknown", should: "unknown" },
    omissions: [{ kind: "time", message }],
    counts: { runs: 0, states: 0, steps: 0, milliseconds: 0 },
    sources: {},
  };
}

export function tabulate({ modes }: Comparison): Table {
  const strong = modes.find(({ mode }) => mode === "strong");
  const found = new Map<string, Map<ExploreResult, Outcome>>();
  for (const result of modes) {
    for (const outcome of result.outcomes) {
      const key = keyOf(outcome);
      if (!found.has(key)) found.set(key, new Map());
      if (!found.get(key)!.has(result)) found.get(key)!.set(result, outcome);
    }
  }

  const markOf = (result: ExploreResult, byMode: Map<ExploreResult, Outcome>): Mark => {
    const outcome = byMode.get(result);
    if (!outcome) return result.complete ? "absent" : "unknown";
    if (!strong || byMode.has(strong)) return "found";
    if (result.mode === "weak" && outcome.end === "blocked") return "stuck";
    return strong.complete ? "anomaly" : "suspect";
  };
  const samples = [...found.values()].map((byMode) => [...byMode.values()][0]);
  const { shared, distinct } = factor(samples);
  const rows = [...found.values()].map((byMode, index) => ({
    parts: distinct[index],
    cells: modes.map((result) => ({ mark: markOf(result, byMode), result, outcome: byMode.get(result) })),
  }));
  const rank = ({ cells }: Row): number =>
    cells.some(({ mark }) => mark === "found") ? 0 : cells.some(isAnomalous) ? 1 : 2;
  const collator = new Intl.Collator("en", { numeric: true });
  rows.sort((a, b) => rank(a) - rank(b) || collator.compare(a.parts.join(), b.parts.join()));

  const used = new Set(rows.flatMap(({ cells }) => cells.map(({ mark }) => mark)));
  const legend = (Object.keys(MARKS) as Mark[]).filter((mark) => used.has(mark));
  return { shared, rows, legend, verdict: verdictOf(modes, rows) };
}

function keyOf({ end, exports, output }: Outcome): string {
  return JSON.stringify([end, Object.entries(exports).sort(([a], [b]) => (a < b ? -1 : 1)), output]);
}

/** Splits off the exports, and the first lines of output, on which all outcomes agree. */
function factor(outcomes: Outcome[]): { shared: string[]; distinct: string[][] } {
  const orDone = (parts: string[]): string[] => (parts.length > 0 ? parts : ["done"]);
  if (outcomes.length < 2) return { shared: [], distinct: outcomes.map((outcome) => orDone(outcomeParts(outcome))) };
  const agree = (pick: (outcome: Outcome) => unknown): boolean => {
    const first = JSON.stringify(pick(outcomes[0]));
    return first !== undefined && outcomes.every((outcome) => JSON.stringify(pick(outcome)) === first);
  };
  const sameNames = new Set(Object.keys(outcomes[0].exports).filter((name) => agree(({ exports }) => exports[name])));
  const exportsOf = ({ exports }: Outcome, same: boolean): Outcome["exports"] =>
    Object.fromEntries(Object.entries(exports).filter(([name]) => sameNames.has(name) === same));
  const sameOutput = agree(({ output }) => output);
  let skipped = 0;
  while (!sameOutput && agree(({ output }) => output[skipped])) skipped++;
  const sharedOutput = sameOutput ? outcomes[0].output : outcomes[0].output.slice(0, skipped);

  const shared = outcomeParts({ end: "done", exports: exportsOf(outcomes[0], true), output: sharedOutput });
  const distinct = outcomes.map((outcome) => {
    const output = outcome.output.slice(sharedOutput.length);
    return orDone(outcomeParts({ end: outcome.end, exports: exportsOf(outcome, false), output }));
  });
  return { shared, distinct };
}

function verdictOf(modes: ExploreResult[], rows: Row[]): Table["verdict"] {
  const names = (results: ExploreResult[]): string => results.map(({ mode }) => mode).join(", ");
  const partial = modes.filter(({ complete }) => !complete);
  const caveat = partial.length > 0 ? `INCOMPLETE in ${names(partial)}: there may be other outcomes.` : "";
  const anomalous = rows.filter(({ cells }) => cells.some(isAnomalous));
  if (anomalous.length > 0) {
    const where = modes.filter((_, column) => anomalous.some(({ cells }) => isAnomalous(cells[column])));
    const sure = anomalous[0].cells.some(({ mark }) => mark === "anomaly");
    const what = `${count(anomalous.length, "outcome")} that strong ${sure ? "cannot" : "was not seen to"} give`;
    return { kind: sure ? "anomalous" : "incomplete", text: `${what}, in ${names(where)}. ${caveat}`.trim() };
  }
  if (caveat) return { kind: "incomplete", text: caveat };
  const failing = rows.filter(({ cells }) => cells.some(isFailure)).length;
  if (failing > 0)
    return {
      kind: "failing",
      text: `No anomalies, but ${count(failing, "outcome")} in which the program blocks or fails.`,
    };
  const circling = modes.filter(({ convergence }) => convergence.livelock);
  if (circling.length > 0) return { kind: "failing", text: `No anomalies, but a livelock in ${names(circling)}.` };
  return { kind: "same", text: "No anomalies, and every search was complete." };
}
