// Holds the verdicts of `ame check` against the explorer, on random programs.
import fc from "fast-check";
import { ModuleGraph, parseModule } from "../../dist/compiler/analyze/graph/modules.js";
import { Prover } from "../../dist/compiler/analyze/separation/index.js";
import { exploreSource, outcomesOf } from "../support/explore.js";
import { programs } from "./generate.js";

/** The programs take these in turn. */
const MODES = ["optimistic", "buffered", "optimistic", "weak-rollback", "optimistic", "cshf"];

const MOST_RUNS = 1000;

/** No run switches tasks beneath a native frame either. */
const isCutShort = ({ omissions }) => omissions.some(({ kind }) => kind !== "native-frame");

const yieldsUnderAtomic = ({ outcomes }) =>
  outcomes.some(({ exports }) => /yield-under-atomic/.test(Object.values(exports)));

/** `wrong` lists the programs whose `true` the explorer refutes. `provoked` counts the others that do go wrong. */
export async function testTheorems({ seed, count, controls = 0 }) {
  const tally = () => ({ true: 0, false: 0, unknown: 0 });
  const report = {
    separated: tally(),
    atomicity: tally(),
    wrong: [],
    incomplete: 0,
    provoked: { anomalies: 0, yields: 0 },
  };
  let left = controls;
  for (const [index, source] of fc.sample(programs, { seed, numRuns: count }).entries()) {
    const prover = new Prover(new ModuleGraph([parseModule(source, "main.ame")]));
    const [{ separated }, { atomicity }] = [prover.separation(), prover.atomicity()];
    const isAtomic = source.includes("atomic");
    const isControl = left > 0 && (separated !== true || atomicity !== true);
    report.separated[separated]++;
    let strong;
    try {
      if (separated === true || isControl || isAtomic)
        strong = await exploreSource(source, { reduction: separated !== true });
    } catch (error) {
      if (!error.diagnostics?.some(({ code }) => code === "yield-under-atomic")) throw error;
      report.atomicity.false++;
      continue;
    }
    if (isAtomic) report.atomicity[atomicity]++;
    if (isAtomic && yieldsUnderAtomic(strong)) {
      if (atomicity === true) report.wrong.push({ source, found: "a yield under atomic" });
      else report.provoked.yields++;
    }
    if (separated !== true && !isControl) continue;
    if (isControl) left--;
    const mode = MODES[index % MODES.length];
    const weak = await exploreSource(source, { mode, reduction: separated !== true, maxRuns: MOST_RUNS });
    const allowed = outcomesOf(strong);
    const anomalies = outcomesOf(weak).filter((outcome) => !allowed.includes(outcome));
    if (separated !== true) report.provoked.anomalies += anomalies.length > 0 || strong.violations.length > 0;
    else if (anomalies.length > 0) report.wrong.push({ source, mode, found: anomalies, allowed });
    else if (strong.violations.length > 0)
      report.wrong.push({ source, found: strong.violations.map((it) => it.location) });
    else if (isCutShort(strong) || isCutShort(weak)) report.incomplete++;
  }
  return report;
}
