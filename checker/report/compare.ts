// The text that `ame compare` prints.
import type { Comparison, ExploreResult } from "../search/result.js";
import { conflictParagraphs } from "./explore.js";
import { isAnomalous, isFailure, MARKS, tabulate, type Mark, type Row, type Table } from "./table.js";
import { DEFAULT_WIDTH, fill, indent, pad, paint, paragraphs, printable, widthOf } from "../text/text.js";
import type { Ink, Style } from "../text/text.js";
import { renderTimeline } from "./timeline.js";
import {
  assumptionLines,
  convergenceRows,
  failureLines,
  omissionLines,
  replayCommand,
  type Subject,
} from "./wording.js";

interface ComparisonOptions extends Style, Subject {
  /** Shows how each anomaly comes about. */
  timelines?: boolean;
}

const INKS: Record<Mark, Ink> = {
  found: "green",
  anomaly: "red",
  suspect: "yellow",
  stuck: "yellow",
  absent: "dim",
  unknown: "yellow",
};
const VERDICT_INKS = { anomalous: "red", incomplete: "yellow", failing: "yellow", same: "green" } as const;
const MIN_OUTCOME_WIDTH = 20;

export function renderComparison(comparison: Comparison, options: ComparisonOptions): string {
  const { modes } = comparison;
  const table = tabulate(comparison);
  const width = options.width ?? DEFAULT_WIDTH;
  const shared = table.shared.length > 0 ? fill(["In every outcome:", ...table.shared], "  ", width) : [];
  const legend = table.legend.map((mark) => `${MARKS[mark].label} ${MARKS[mark].meaning}`);
  return paragraphs(
    [paint(options, "bold", printable(options.file)), ...shared],
    gridLines(modes, table, options),
    fill(legend, "    ", width).map((line) => paint(options, "dim", line)),
    ...table.rows.map((row, index) => replayLines(row, index, options)),
    ...modes.flatMap((result) => conflictParagraphs(result, options)),
    ...modes.map((result) => caveatLines(result, options)),
    assumptionLines(modes),
    [paint(options, VERDICT_INKS[table.verdict.kind], table.verdict.text)],
  );
}

function gridLines(modes: ExploreResult[], { rows }: Table, style: Style): string[] {
  const footer = convergenceRows(modes);
  const widths = modes.map((result, column) => {
    const marks = new Set(rows.map(({ cells }) => MARKS[cells[column].mark].label));
    return Math.max(...[result.mode, ...marks, ...footer.map((cells) => cells[column + 1])].map(widthOf));
  });
  const numberWidth = String(rows.length).length;
  const gridWidth = widths.reduce((sum, width) => sum + width + 2, 0);
  const room = Math.max(MIN_OUTCOME_WIDTH, (style.width ?? DEFAULT_WIDTH) - numberWidth - 2 - gridWidth);
  const labels = rows.map(({ parts }) => fill(parts, " ", room));
  const labelWidth = labels.flat().reduce((most, label) => Math.max(most, widthOf(label)), "always can".length);

  const line = (number: string, label: string, cells: [string, Ink?][]): string => {
    const columns = cells.map(([text, ink], column) => {
      const space = widths[column] - widthOf(text);
      return " ".repeat(space >> 1) + paint(style, ink, text) + " ".repeat(space - (space >> 1));
    });
    return [number.padStart(numberWidth), pad(label, labelWidth), ...columns].join("  ").trimEnd();
  };
  const rule = paint(style, "dim", "─".repeat(numberWidth + 2 + labelWidth + gridWidth));
  return [
    line(
      "",
      "outcome",
      modes.map(({ mode }) => [mode, "bold"]),
    ),
    rule,
    ...rows.flatMap(({ cells }, index) => [
      line(
        String(index + 1),
        labels[index][0],
        cells.map(({ mark }) => [MARKS[mark].label, INKS[mark]]),
      ),
      ...labels[index].slice(1).map((label) => line("", label, [])),
    ]),
    rule,
    ...footer.map(([label, ...cells]) =>
      line(
        "",
        label,
        cells.map((text) => [text]),
      ),
    ),
  ];
}

/** For an anomaly, how to see it in each mode that has it. For a failure that `strong` has too, once. */
function replayLines({ cells }: Row, index: number, options: ComparisonOptions): string[] {
  const anomalies = cells.filter(isAnomalous);
  const failure = cells.find(isFailure);
  const shown = anomalies.length > 0 ? anomalies : failure ? [failure] : [];
  if (shown.length === 0) return [];
  const lines = shown.flatMap(({ result, outcome }) => {
    const command = replayCommand(options, result.mode, outcome!.schedule);
    if (!options.timelines || !outcome!.timeline) return [command];
    const style = { ...options, width: (options.width ?? DEFAULT_WIDTH) - 2 };
    return [command, "", ...renderTimeline(outcome!.timeline, result.sources, style).split("\n")];
  });
  if (lines.at(-1) === "") lines.pop();
  const title = paint(options, "bold", `Replay outcome ${index + 1}:`);
  return [title, ...indent([...lines, ...failureLines(shown[0].outcome!)])];
}

function caveatLines(result: ExploreResult, options: ComparisonOptions): string[] {
  const { mode, complete, convergence } = result;
  const lines: string[] = [];
  if (convergence.livelock) {
    lines.push(paint(options, "red", `Replay the livelock in ${mode}:`));
    lines.push(`  ${replayCommand(options, mode, convergence.livelock.schedule)}`);
  }
  if (!complete) lines.push(paint(options, "yellow", `Left out in ${mode}:`), ...indent(omissionLines(result)));
  return lines;
}
