// What the papers' theorems promise for a program, given its two verdicts.
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { factsOf, type ModeName } from "../../runtime/base/mode-names.js";
import type { ExploreResult, Site } from "../search/result.js";
import { listed, printable } from "../text/text.js";

export type Separation = { separated: true } | { separated: false | "unknown"; site: Site; reason: string };

/** The modes that need one thing of a program. */
export interface Promises {
  /** Such as `Separated`, and whether the program is. `strong` has neither. */
  verdict?: { title: string; answer: "yes" | "no" | "unknown"; text: string };
  modes: { name: ModeName; summary: string }[];
}

type Finding = [holds: boolean | "unknown", evidence: string];

/** Takes the compiler's warning for a mode that needs separation, if it gives one. */
export function separationFrom(warning: Diagnostic | undefined): Separation {
  if (warning === undefined) return { separated: true };
  const { code, file, line, column, message } = warning;
  return {
    separated: code === "not-separated" ? false : "unknown",
    site: `${file}:${line}:${column}`,
    reason: message,
  };
}

/** `broken` has the modes that gave an anomaly. */
export function promisesOf(
  results: ExploreResult[],
  separation: Separation | undefined,
  broken: ModeName[],
): Promises[] {
  const strong = results.find(({ mode }) => mode === "strong");
  if (strong === undefined || results.length < 2) return [];
  const group = (needs: string, title?: string, finding?: Finding): Promises[] => {
    const names = results.map(({ mode }) => mode).filter((mode) => factsOf(mode).needs === needs);
    if (names.length === 0) return [];
    const modes = names.map((name) => ({ name, summary: factsOf(name).summary }));
    if (!title || !finding) return [{ modes }];
    const [holds, evidence] = finding;
    const answer = holds === "unknown" ? holds : holds ? "yes" : "no";
    const text = `${evidence} ${consequence(holds, names, broken)}`;
    return [{ verdict: { title, answer, text: printable(text) }, modes }];
  };
  return [
    ...group("nothing"),
    ...group("violation-free", "Violation-free", violationFreedom(strong)),
    ...group("separated", "Separated", separatedness(separation)),
  ];
}

function violationFreedom({ violations, complete }: ExploreResult): Finding {
  const locations = [...new Set(violations.map(({ location }) => `\`${location}\``))];
  if (locations.length > 3) locations.splice(3, Infinity, "more");
  if (locations.length > 0) return [false, `A fragment and unprotected code can use ${listed(locations)} at once.`];
  if (!complete) return ["unknown", "The search of strong saw no violation, but was incomplete."];
  return [true, "In strong, a fragment and unprotected code never use a location at once."];
}

function separatedness(separation: Separation | undefined): Finding {
  if (separation === undefined) return ["unknown", "That is decided only for .ame programs."];
  if (separation.separated === true)
    return [true, "Outside regions, no location is used both in fragments and unprotected."];
  // The rest of the compiler's sentence is the consequence, which follows here anyway.
  const reason = separation.reason.replace(/, so the weak modes.*/, ".");
  return [separation.separated, `${reason.replace(/\.$/, "")} (${separation.site}).`];
}

function consequence(holds: Finding[0], modes: ModeName[], broken: ModeName[]): string {
  const theorems = theoremsOf(modes);
  if (holds === false) return `These may give anomalies, since that breaks the premise of ${theorems}:`;
  if (holds === "unknown") return `If it is, these give only the outcomes of strong, by ${theorems}:`;
  const against = modes.filter((mode) => broken.includes(mode));
  if (against.length === 0) return `So these give only the outcomes of strong, by ${theorems}:`;
  return `Yet ${listed(against)} gave an anomaly, against ${theorems}. Believe the table, and report this as a fault in ame.`;
}

function theoremsOf(modes: ModeName[]): string {
  const papers = new Map<string, string[]>();
  for (const { theorem } of modes.map((mode) => factsOf(mode))) {
    if (theorem) papers.set(theorem[1], [...(papers.get(theorem[1]) ?? []), theorem[0]]);
  }
  return [...papers]
    .map(([authors, numbers]) => `Theorem${numbers.length > 1 ? "s" : ""} ${listed(numbers)} of ${authors}`)
    .join("; ");
}
