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

/** What a program does that a separated one cannot. */
async function faultsOf(source, mode, reduction) {
  const strong = await exploreSource(source, { reduction });
  const weak = await exploreSource(source, { mode, reduction, maxRuns: MOST_RUNS });
  const allowed = outcomesOf(strong);
  const anomalies = outcomesOf(weak).filter((outcome) => !allowed.includes(outcome));
  // A fragment that is about to use an object of a region may still block, so those violations mean nothing.
  const violations = source.includes("region") ? [] : strong.violations;
  const faults = [...anomalies, ...violations.map(({ location }) => `a violation on ${location}`)];
  return { strong, faults, isPartial: isCutShort(strong) || isCutShort(weak) };
}

async function examine(source, mode, report, isControl) {
  const prover = new Prover(new ModuleGraph([parseModule(source, "main.ame")]));
  const [{ separated }, { atomicity }] = [prover.separation(), prover.atomicity()];
  report.separated[separated]++;
  const found = separated === true || isControl ? await faultsOf(source, mode, separated !== true) : undefined;
  if (separated !== true) report.provoked.anomalies += found?.faults.length > 0;
  else if (found.faults.length > 0) report.wrong.push({ source, mode, faults: found.faults });
  else report.incomplete += found.isPartial;

  if (!source.includes("atomic")) return;
  report.atomicity[atomicity]++;
  // One that goes wrong is enough to show that they can.
  if (atomicity !== true && report.provoked.yields > 0) return;
  if (!yieldsUnderAtomic(found?.strong ?? (await exploreSource(source)))) return;
  if (atomicity === true) report.wrong.push({ source, faults: ["a yield under atomic"] });
  else report.provoked.yields++;
}

/**
 * `wrong` lists the programs whose `true` the explorer refutes. The first `controls` are explored whatever their verdicts,
 * and `provoked` counts those that got no `true` and do go wrong.
 */
export async function testTheorems({ seed, count, controls = 0, onProgress }) {
  const report = {
    separated: { true: 0, false: 0, unknown: 0 },
    atomicity: { true: 0, unknown: 0 },
    wrong: [],
    incomplete: 0,
    provoked: { anomalies: 0, yields: 0 },
  };
  for (const [index, source] of fc.sample(programs, { seed, numRuns: count }).entries()) {
    await examine(source, MODES[index % MODES.length], report, index < controls);
    onProgress?.(index + 1, report);
  }
  return report;
}
