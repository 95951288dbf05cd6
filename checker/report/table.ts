// A comparison as data: outcomes down, and searches across.
import { factsOf, type ModeName } from "../../runtime/base/mode-names.js";
import type { ExploreResult, Outcome } from "../search/result.js";
import { clip, count, printable } from "../text/text.js";
import { promisesOf, type Promises, type Separation } from "./promises.js";
import { outcomeParts } from "./wording.js";

/** What `ame compare --json` prints: one result for each mode. */
export interface Comparison {
  modes: ExploreResult[];
  /** There if one of the modes needs it. */
  separation?: Separation;
}

const ERROR_WIDTH = 60;

export const MARKS = {
  found: { label: "✓", meaning: "possible" },
  anomaly: { label: "ANOMALY", meaning: "possible, though not in strong" },
  suspect: { label: "anomaly?", meaning: "possible, and not found by the incomplete search of strong" },
  only: { label: "ONLY", meaning: "possible, though not in the other program" },
  "maybe-only": { label: "only?", meaning: "possible, and not found by the incomplete search of the other program" },
  // The papers' theorem for `weak` speaks only of finished runs.
  stuck: { label: "stuck", meaning: "weak never retries, so a fragment that blocks stops the program" },
  absent: { label: "·", meaning: "impossible" },
  unknown: { label: "?", meaning: "not found, but the search was incomplete" },
};

export type Mark = keyof typeof MARKS;

export interface Column {
  title: string;
  result: ExploreResult;
  /** The program, if it is not the report's subject. */
  file?: string;
}

export interface Cell extends Column {
  mark: Mark;
  outcome?: Outcome;
}

export interface Row {
  /** What sets this outcome apart from the others. */
  parts: string[];
  cells: Cell[];
}

export interface Grid {
  columns: Column[];
  /** What every outcome has. */
  shared: string[];
  rows: Row[];
  /** The marks that are used. */
  legend: Mark[];
}

export interface Table extends Grid {
  /** Lines that say what the columns are. */
  preface: string[];
  promises: Promises[];
  verdict: { kind: "anomalous" | "incomplete" | "failing" | "same"; text: string };
}

export const isAnomalous = ({ mark }: Cell): boolean => ["anomaly", "suspect", "only", "maybe-only"].includes(mark);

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

export function tabulate(comparison: Comparison): Table {
  const { modes } = comparison;
  const strong = modes.find(({ mode }) => mode === "strong");
  const grid = gridOf(
    modes.map((result) => ({ title: result.mode, result })),
    (result, { end }, has) => {
      if (!strong || has(strong)) return "found";
      if (end === "blocked" && !factsOf(result.mode).retries) return "stuck";
      return strong.complete ? "anomaly" : "suspect";
    },
  );
  const broken = grid.rows.flatMap(({ cells }) =>
    cells.flatMap(({ mark, result }) => (mark === "anomaly" ? result.mode : [])),
  );
  return {
    ...grid,
    preface: [],
    promises: promisesOf(modes, comparison.separation, broken),
    verdict: verdictOf(modes, grid.rows),
  };
}

/** `markOf` judges an outcome that a search has found. `has` tells whether another has found it too. */
export function gridOf(
  columns: Column[],
  markOf: (result: ExploreResult, outcome: Outcome, has: (other: ExploreResult) => boolean) => Mark,
): Grid {
  const found = new Map<string, Map<ExploreResult, Outcome>>();
  for (const { result } of columns) {
    for (const outcome of result.outcomes) {
      const key = keyOf(outcome);
      if (!found.has(key)) found.set(key, new Map());
      if (!found.get(key)!.has(result)) found.get(key)!.set(result, outcome);
    }
  }
  const { shared, distinct } = factor([...found.values()].map((finders) => [...finders.values()][0]));
  const rows = [...found.values()].map((finders, index) => ({
    parts: distinct[index],
    cells: columns.map((column): Cell => {
      const { result } = column;
      const outcome = finders.get(result);
      if (!outcome) return { ...column, mark: result.complete ? "absent" : "unknown" };
      return { ...column, mark: markOf(result, outcome, (other) => finders.has(other)), outcome };
    }),
  }));
  const rank = ({ cells }: Row): number =>
    cells.some(({ mark }) => mark === "found") ? 0 : cells.some(isAnomalous) ? 1 : 2;
  const collator = new Intl.Collator("en", { numeric: true });
  rows.sort((a, b) => rank(a) - rank(b) || collator.compare(a.parts.join(), b.parts.join()));

  const used = new Set(rows.flatMap(({ cells }) => cells.map(({ mark }) => mark)));
  const legend = (Object.keys(MARKS) as Mark[]).filter((mark) => used.has(mark));
  return { columns, shared, rows, legend };
}

/** The places in an error's message do not count, as they differ from one program to another. */
function keyOf({ end, exports, output, error }: Outcome): string {
  const values = JSON.stringify(exports, (_, value: unknown) =>
    Object(value) !== value || Array.isArray(value)
      ? value
      : Object.fromEntries(Object.entries(value as object).sort(([a], [b]) => (a < b ? -1 : 1))),
  );
  return JSON.stringify([end, values, output, error?.replace(/\S+:\d+:\d+/g, "")]);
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
  const errors = new Set(outcomes.flatMap(({ error }) => error ?? []));
  const distinct = outcomes.map((outcome) => {
    const output = outcome.output.slice(sharedOutput.length);
    const parts = outcomeParts({ end: outcome.end, exports: exportsOf(outcome, false), output });
    if (errors.size > 1 && outcome.error) parts[0] = clip(printable(outcome.error.split("\n")[0]), ERROR_WIDTH);
    return orDone(parts);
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
  const whole = modes.filter(({ wholeFragments }) => wholeFragments);
  if (whole.length > 0) {
    const text = `No anomalies. For ${names(whole)} that rests on the proof of separation, as fragments were not overlapped.`;
    return { kind: "same", text };
  }
  return { kind: "same", text: "No anomalies, and every search was complete." };
}
