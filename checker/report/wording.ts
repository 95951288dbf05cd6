// How findings are put into words, for the terminal and the page alike.
import type { Options } from "../../integrations/options.js";
import type { ModeName } from "../../runtime/base/mode-names.js";
import type { Access, BlockedTask, Conflict, ExploreResult, Outcome } from "../search/result.js";
import { atMost, count, printable } from "../text/text.js";

/** What a report needs to know to print commands that can be pasted into a shell. */
export interface Subject {
  /** The program, as it was named on the command line. */
  file: string;
  /** Other flags that it was compiled with. */
  replayFlags?: string[];
  /** The program's own arguments. */
  args?: string[];
  /** `file` is the name of a function, which no command can replay. */
  inline?: boolean;
  /** Shows set-up, the steps inside libraries, and every outcome. */
  unfold?: boolean;
}

export function replayCommand(
  { file, replayFlags = [], args = [], inline }: Subject,
  mode: ModeName,
  schedule: string,
): string {
  if (inline) return `schedule: ${JSON.stringify(schedule)}`;
  const path = file.startsWith("-") ? `./${file}` : file;
  const words = ["ame", "run", path, "--mode", mode, ...replayFlags, "--schedule", schedule];
  return (args.length > 0 ? [...words, "--", ...args] : words).map(shellQuote).join(" ");
}

function shellQuote(word: string): string {
  return /^[\w@%+:,./-][\w@%+:,./=-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** An outcome in short parts, such as `blocked`, `x=1` and `prints "hi"`. */
export function outcomeParts({ end, exports, output }: Pick<Outcome, "end" | "exports" | "output">): string[] {
  return [
    ...(end === "done" ? [] : [end]),
    ...Object.entries(exports).map(([name, value]) => `${name}=${JSON.stringify(value)}`),
    ...output.map((line, index) => `${index === 0 ? "prints " : ""}${JSON.stringify(line)}`),
  ].map(printable);
}

/** Why a run did not end well: its error, or what each blocked task waits for. */
export function failureLines({ error, errorSite, blocked = [] }: Outcome, limit = Infinity): string[] {
  const message =
    error === undefined ? [] : (errorSite ? `${errorSite}: ${error}` : error).split(/\s*\n/).filter(Boolean);
  return [...atMost(message, limit, "line"), ...atMost(blocked.map(describeBlocked), limit, "task")].map(printable);
}

function describeBlocked({ task, forkSite, site, reads }: BlockedTask): string {
  const idle = site ? "having read nothing that can change" : "for a promise that never settles";
  const waits = reads.length > 0 ? `for a write to ${reads.join(" or ")}` : idle;
  return `${task}${forkSite ? ` (forked at ${forkSite})` : ""} waits${site ? ` at ${site}` : ""} ${waits}`;
}

export function describeAccess({ kind, protected: inFragment }: Access): string {
  return `${inFragment ? "a fragment" : "unprotected code"} ${kind}s it`;
}

interface ConflictGroup {
  title: string;
  meaning: string;
  conflicts: Conflict[];
}

export function conflictGroups({ violations, races }: ExploreResult): ConflictGroup[] {
  return [
    {
      title: count(violations.length, "violation"),
      meaning: "A fragment and unprotected code can use a location at once, so other modes may give other outcomes.",
      conflicts: violations,
    },
    {
      title: count(races.length, "race"),
      meaning: "Two unprotected steps can use a location at once, in every mode.",
      conflicts: races,
    },
  ].filter(({ conflicts }) => conflicts.length > 0);
}

export function describeConvergence(result: ExploreResult): string[] {
  const { may, should, main } = result.convergence;
  if (!main || result.outcomes.some(({ end }) => end === "error")) return [describeEnding(result)];
  const always = main.should === true && should !== true;
  const only = always ? "can always still end" : main.may === true && may !== true ? "can end" : undefined;
  return [describeEnding(result), ...(only ? [`The main task alone ${only}.`] : [])];
}

function mainDiffers({ convergence: { may, should, main } }: ExploreResult): boolean {
  return main !== undefined && (main.may !== may || main.should !== should);
}

function describeEnding({ convergence: { may, should, livelock, progresses }, outcomes }: ExploreResult): string {
  if (livelock) {
    const how = livelock.site ? `the fragment at ${printable(livelock.site)} can loop` : "tasks can go round";
    return `Livelock: ${how} for ever${may === false ? ", and no schedule finishes" : ""}.`;
  }
  if (progresses && outcomes.every(({ end }) => end === "done"))
    return `${may === true ? "Some runs" : "Its runs"} never end, but go on making progress.`;
  if (may === false) return "No schedule finishes.";
  if (may === "unknown") return "No schedule that was tried finishes.";
  if (should === "unknown") return "It can finish. Whether it can always still finish is not known.";
  return should ? "It can always still finish." : "It can finish, but can also get to where it no longer can.";
}

/** The foot of a comparison: each row is a title, then a cell for each mode. */
export function convergenceRows(modes: ExploreResult[]): string[][] {
  const word = (answer: boolean | "unknown"): string => (answer === "unknown" ? "?" : answer ? "yes" : "no");
  const rows = [
    ["can finish", ...modes.map(({ convergence }) => word(convergence.may))],
    ["always can", ...modes.map(({ convergence }) => (convergence.livelock ? "livelock" : word(convergence.should)))],
  ];
  if (modes.some(mainDiffers)) {
    const mains = modes.map(({ convergence }) => convergence.main ?? convergence);
    rows.push(
      ["main can end", ...mains.map(({ may }) => word(may))],
      ["always can", ...mains.map(({ should }) => word(should))],
    );
  }
  if (modes.every(({ complete }) => complete)) return rows;
  return [...rows, ["search", ...modes.map(({ complete }) => (complete ? "complete" : "PARTIAL"))]];
}

export function describeSearch({ complete, counts }: ExploreResult): string {
  const effort = `${count(counts.states, "state")}, ${count(counts.runs, "run")}`;
  return `${complete ? "complete" : "INCOMPLETE"} search, ${effort}`;
}

/** What the explorer made up, such as the time. */
export function assumptionLines(results: ExploreResult[]): string[] {
  return [...new Set(results.flatMap(({ assumptions = [] }) => assumptions))].map(printable);
}

export function omissionLines({ omissions }: ExploreResult): string[] {
  return omissions.map(({ site, message }) => printable(site ? `${site}: ${message}` : message));
}

/** The flags that `ame run --schedule` needs to get the same program. */
export function replayFlags({
  include = [],
  onAtomicYield,
  strict,
  mock = {},
}: Options & { mock?: Record<string, string> }): string[] {
  return [
    ...include.flatMap((name) => ["--include", name]),
    ...Object.entries(mock).flatMap(([specifier, file]) => ["--mock", `${specifier}=${file}`]),
    ...(onAtomicYield ? ["--on-atomic-yield", onAtomicYield] : []),
    ...(strict ? ["--strict"] : []),
  ];
}
