// The text that `ame explore` prints.
import type { ExploreResult, Outcome, Witness } from "../search/result.js";
import { lineFinder } from "./steps.js";
import { clip, count, DEFAULT_WIDTH, fill, indent, paint, paragraphs, printable, type Style } from "../text/text.js";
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

export function renderExploration(result: ExploreResult, options: ExplorationOptions): string {
  const { mode, outcomes, convergence } = result;
  const width = options.width ?? DEFAULT_WIDTH;
  const featured =
    outcomes.find(({ end }) => end === "error") ??
    outcomes.find(({ end }) => end === "blocked") ??
    convergence.livelock;

  const replay = (witness: Witness): string[] => {
    const command = paint(options, "dim", replayCommand(options, mode, witness.schedule));
    if (!witness.timeline || (witness !== featured && options.timelines !== "all")) return [command];
    const timeline = renderTimeline(witness.timeline, result.sources, { ...options, width: width - 5 });
    return [command, "", ...timeline.trimEnd().split("\n")];
  };
  const outcomeLines = (outcome: Outcome, index: number): string[] => {
    const parts = [...(outcome.end === "done" ? ["done"] : []), ...outcomeParts(outcome)];
    const ink = outcome.end === "done" ? undefined : "red";
    const [first, ...rest] = fill(parts, "  ", width - 5).map((line) => paint(options, ink, line));
    return [
      `${String(index + 1).padStart(3)}. ${first}`,
      ...indent([...rest, ...failureLines(outcome), ...replay(outcome)], 5),
    ];
  };

  const title = `${printable(options.file)} in ${mode}: ${count(outcomes.length, "outcome")}`;
  return paragraphs(
    [`${paint(options, "bold", title)} (${describeSearch(result)})`],
    ...outcomes.map(outcomeLines),
    ...conflictParagraphs(result, options),
    [
      paint(options, convergence.livelock ? "red" : undefined, describeConvergence(result)),
      ...indent(convergence.livelock ? replay(convergence.livelock) : [], 5),
      ...assumptionLines([result]),
    ],
    result.complete
      ? []
      : [paint(options, "yellow", "INCOMPLETE: there may be other outcomes."), ...indent(omissionLines(result))],
  );
}

export function conflictParagraphs(result: ExploreResult, style: Style): string[][] {
  const lineAt = lineFinder(result.sources);
  const width = style.width ?? DEFAULT_WIDTH;
  return conflictGroups(result).map(({ title, meaning, conflicts }) => [
    paint(style, "yellow", title),
    ...indent(fill(meaning.split(" "), " ", width - 2)),
    ...conflicts.flatMap(({ location, accesses }) => [
      `  ${paint(style, "bold", printable(location))}`,
      ...accesses.flatMap((access) => {
        const source = lineAt(access.site);
        const place = `    ${describeAccess(access)}${access.site ? ` at ${printable(access.site)}` : ""}`;
        return source ? [place, `      ${paint(style, "cyan", clip(source.text, width - 6))}`] : [place];
      }),
    ]),
  ]);
}
