// `ame compare A --against B`: whether one program has only the outcomes of another.
import type { ModeName } from "../../runtime/base/mode-names.js";
import type { ExploreResult, Outcome } from "../search/result.js";
import { count, listed, printable } from "../text/text.js";
import { gridOf, isAnomalous, type Column, type Grid, type Table } from "./table.js";

type Answer = boolean | "unknown";

/** What one program can do and the other was not seen to. A run that never ends is a `cycle` if it makes progress. */
export interface Difference extends Partial<Omit<Outcome, "end" | "timeline">> {
  end: Outcome["end"] | "livelock" | "cycle";
  schedule: string;
  file: string;
  mode: ModeName;
  /** The search of the other program was complete. */
  certain: boolean;
}

/** What `--json` prints. */
export interface Refinement {
  /** In each mode, A has only outcomes that B has in that mode. */
  refines: Answer;
  /** B has only A's, too. */
  equivalent: Answer;
  differences: Difference[];
  /** The searches of A, and those of B in the same order. */
  modes: ExploreResult[];
  against: ExploreResult[];
}

export interface Side {
  file: string;
  results: ExploreResult[];
}

export function compareAgainst(a: Side, b: Side): { refinement: Refinement; table: Table } {
  const partner = new Map<ExploreResult, ExploreResult>();
  const columns = a.results.flatMap((result, index): Column[] => {
    const other = b.results[index];
    partner.set(result, other).set(other, result);
    const mode = a.results.length > 1 ? ` ${result.mode}` : "";
    return [
      { title: `A${mode}`, result, file: a.file },
      { title: `B${mode}`, result: other, file: b.file },
    ];
  });
  const grid = gridOf(columns, (result, _, has) => {
    const other = partner.get(result)!;
    return has(other) ? "found" : other.complete ? "only" : "maybe-only";
  });
  const [extra, missing] = [a, b].map((side) => differencesOf(side, grid, partner));
  const [refines, refined] = [isWithin(a, extra), isWithin(b, missing)];
  const equivalent = refines === true ? refined : refined === false ? false : refines;

  const modes = a.results.map(({ mode }) => mode);
  const preface = [`A is ${a.file}, and B is ${b.file}, in ${listed(modes)}.`, ...unlikeExports(a, b)].map(printable);
  return {
    refinement: { refines, equivalent, differences: [...extra, ...missing], modes: a.results, against: b.results },
    table: { ...grid, preface, promises: [], verdict: verdictOf(refines, equivalent, extra, missing) },
  };
}

function differencesOf(
  { file, results }: Side,
  { rows }: Grid,
  partner: Map<ExploreResult, ExploreResult>,
): Difference[] {
  return results.flatMap((result) => {
    const other = partner.get(result)!;
    const where = { file, mode: result.mode, certain: other.complete };
    const cells = rows.flatMap((row) => row.cells.filter((cell) => cell.result === result && isAnomalous(cell)));
    const found = cells.map(({ outcome }): Difference =>
      Object.assign({ ...where, ...outcome! }, { timeline: undefined }),
    );
    // A program that never ends has no outcomes, and would otherwise refine every other.
    const { livelock, progresses } = result.convergence;
    if (progresses && !other.convergence.progresses) found.push({ ...where, end: "cycle", schedule: result.cycle! });
    if (livelock && !other.convergence.livelock) found.push({ ...where, end: "livelock", schedule: livelock.schedule });
    return found;
  });
}

function isWithin({ results }: Side, differences: Difference[]): Answer {
  if (differences.some(({ certain }) => certain)) return false;
  return (differences.length === 0 && results.every(({ complete }) => complete)) || "unknown";
}

/** One export too many makes every outcome differ. */
function unlikeExports(a: Side, b: Side): string[] {
  const [ours, theirs] = [a, b].map(
    ({ results }) =>
      new Set(results.flatMap(({ outcomes }) => outcomes.flatMap(({ exports }) => Object.keys(exports)))),
  );
  if ([a, b].some(({ results }) => results.every(({ outcomes }) => outcomes.length === 0))) return [];
  const only = (side: string, names: Set<string>, others: Set<string>): string[] => {
    const extra = [...names].filter((name) => !others.has(name));
    return extra.length > 0 ? [`Only ${side} exports ${listed(extra)}. Every export is a part of an outcome.`] : [];
  };
  return [...only("A", ours, theirs), ...only("B", theirs, ours)];
}

function verdictOf(refines: Answer, equivalent: Answer, extra: Difference[], missing: Difference[]): Table["verdict"] {
  const describe = (differences: Difference[]): string => {
    const certain = differences.filter((it) => it.certain);
    const kinds = new Set(
      certain.map(({ end, exports, output, error }) => JSON.stringify([end, exports, output, error])),
    );
    const endless = ["livelock", "cycle"].filter((kind) => certain.some(({ end }) => end === kind));
    const outcomes = kinds.size - endless.length;
    return listed([...(outcomes > 0 ? [count(outcomes, "outcome")] : []), ...endless.map((kind) => `a ${kind}`)]);
  };
  if (refines === false)
    return { kind: "anomalous", text: `A does not refine B: it has ${describe(extra)} that B has not.` };
  if (refines === "unknown") return { kind: "incomplete", text: "INCOMPLETE: whether A refines B is not known." };
  if (equivalent === true) return { kind: "same", text: "A and B are equivalent: they have the same outcomes." };
  const reverse =
    equivalent === false
      ? `B has ${describe(missing)} that A has not.`
      : "The search of B was INCOMPLETE, so the reverse is not known.";
  return { kind: "same", text: `A refines B: it has only B's outcomes. ${reverse}` };
}
