// The text that `ame explore` prints: the failure first, and all of it on one screen.
import type { ExploreResult, Outcome, Witness } from "../search/result.js";
import { atMost, clip, count, DEFAULT_WIDTH, fill, indent, paint, paragraphs, printable } from "../text/text.js";
import type { Style } from "../text/text.js";
import { timelineOf } from "./fold.js";
import { lineFinder } from "./steps.js";
import { renderTimeline } from "./timeline.js";
import {
  assumptionLines,
  conflictGroups,
  describeAccess,
  describeConvergence,
  describeSearch,
  failureLines,
  omissionLines,
  outcomeParts,
  replayCommand,
  type Subject,
} from "./wording.js";

interface ExplorationOptions extends Style, Subject {
  /** By default only the first failure has its timeline shown. */
  timelines?: "all";
}

/** How many to list: of outcomes, of violations and of races, of lines about one outcome, and of a timeline's rows. */
interface Limits {
  outcomes: number;
  conflicts: number;
  lines: number;
  rows?: number;
}

const SCREEN = 56;
const UNLIMITED: Limits = { outcomes: Infinity, conflicts: Infinity, lines: Infinity };
/** Tried in turn. What else was found gives way before the failure's timeline does. */
const LIMITS: Limits[] = [
  UNLIMITED,
  ...[16, 12, 8].map((outcomes) => ({ outcomes, conflicts: 3, lines: 6 })),
  ...[8, 3, 1].map((outcomes) => ({ outcomes, conflicts: 1, lines: 4 })),
  ...[44, 40, 36, 32, 28, 24, 20, 16, 12, 8].map((rows) => ({ outcomes: 1, conflicts: 0, lines: 3, rows })),
];
const ORDER = { error: 0, blocked: 1, done: 2 };

export function renderExploration(result: ExploreResult, options: ExplorationOptions): string {
  let report = "";
  for (const limits of LIMITS) {
    report = render(result, options, limits);
    if (options.unfold || options.timelines === "all" || report.split("\n").length <= SCREEN) break;
  }
  return report;
}

/** Failures first, and of those the one that takes the fewest steps. */
function inOrder(all: Outcome[]): Outcome[] {
  const outcomes = all.toSorted((a, b) => ORDER[a.end] - ORDER[b.end]);
  const length = ({ timeline }: Outcome): number => timeline?.events.length ?? Infinity;
  const worst = outcomes.filter(({ end }) => end !== "done" && end === outcomes[0].end);
  const first = worst.reduce((best, next) => (length(next) < length(best) ? next : best), outcomes[0]);
  return worst.length === 0 ? outcomes : [first, ...outcomes.filter((outcome) => outcome !== first)];
}

function render(result: ExploreResult, options: ExplorationOptions, limits: Limits): string {
  const { livelock } = result.convergence;
  const outcomes = inOrder(result.outcomes);
  const width = options.width ?? DEFAULT_WIDTH;
  const featured = outcomes.find(({ end }) => end !== "done") ?? livelock;

  const replay = (witness: Witness): string[] => {
    const command = paint(options, "dim", replayCommand(options, result.mode, witness.schedule));
    const timeline = (witness === featured || options.timelines === "all") && timelineOf(witness, options.unfold);
    if (!timeline || timeline.events.length === 0) return [command];
    const text = renderTimeline(timeline, result.sources, { ...options, width: width - 5, rows: limits.rows });
    return [command, "", ...text.trimEnd().split("\n")];
  };
  const outcomeLines = (outcome: Outcome, index: number): string[] => {
    const parts = [...(outcome.end === "done" ? ["done"] : []), ...outcomeParts(outcome)];
    const ink = outcome.end === "done" ? undefined : "red";
    const [first, ...rest] = atMost(fill(parts, "  ", width - 5), limits.lines, "line").map((line) =>
      paint(options, ink, line),
    );
    return [
      `${String(index + 1).padStart(3)}. ${first}`,
      ...indent([...rest, ...failureLines(outcome, limits.lines), ...replay(outcome)], 5),
    ];
  };

  const title = `${printable(options.file)} in ${result.mode}: ${count(outcomes.length, "outcome")}`;
  const [ending, ...more] = describeConvergence(result);
  const convergence = livelock
    ? [paint(options, "red", ending), ...indent(replay(livelock), 5), ...more]
    : [ending, ...more];
  const leads = livelock !== undefined && livelock === featured;
  const omissions = indent(atMost(omissionLines(result), limits.lines, "omission"));
  return paragraphs(
    [`${paint(options, "bold", title)} (${describeSearch(result)})`],
    leads ? convergence : [],
    ...outcomes.slice(0, limits.outcomes).map(outcomeLines),
    unlisted(outcomes.slice(limits.outcomes)),
    ...conflictParagraphs(result, options, limits.conflicts),
    [...(leads ? [] : convergence), ...assumptionLines([result])],
    result.complete ? [] : [paint(options, "yellow", "INCOMPLETE: there may be other outcomes."), ...omissions],
  );
}

function unlisted(outcomes: Outcome[]): string[] {
  if (outcomes.length === 0) return [];
  const ends = Object.keys(ORDER).map((end) => [outcomes.filter((it) => it.end === end).length, end] as const);
  const kinds = ends.flatMap(([amount, end]) => (amount > 0 ? `${amount} ${end}` : []));
  return [`  … and ${count(outcomes.length, "more outcome")} (${kinds.join(", ")}), which --unfold lists`];
}

export function conflictParagraphs(result: ExploreResult, style: Style, limit = Infinity): string[][] {
  const lineAt = lineFinder(result.sources);
  const width = style.width ?? DEFAULT_WIDTH;
  const groups = conflictGroups(result);
  if (limit === 0) return [groups.map(({ title }) => `${paint(style, "yellow", title)}, which --unfold lists`)];
  return groups.map(({ title, meaning, conflicts }) => [
    paint(style, "yellow", title),
    ...indent(fill(meaning.split(" "), " ", width - 2)),
    ...conflicts.slice(0, limit).flatMap(({ location, accesses }) => [
      `  ${paint(style, "bold", printable(location))}`,
      ...accesses.flatMap((access) => {
        const source = lineAt(access.site);
        const place = `    ${describeAccess(access)}${access.site ? ` at ${printable(access.site)}` : ""}`;
        return source ? [place, `      ${paint(style, "cyan", clip(source.text, width - 6))}`] : [place];
      }),
    ]),
    ...(conflicts.length > limit ? [`  … and ${conflicts.length - limit} more, which --unfold lists`] : []),
  ]);
}
