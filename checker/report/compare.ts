// The text that `ame compare` prints.
import type { Witness } from "../search/result.js";
import { conflictParagraphs } from "./explore.js";
import { timelineOf } from "./fold.js";
import type { Promises } from "./promises.js";
import {
  isAnomalous,
  isFailure,
  MARKS,
  tabulate,
  type Column,
  type Comparison,
  type Mark,
  type Row,
  type Table,
} from "./table.js";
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
  only: "red",
  "maybe-only": "yellow",
  stuck: "yellow",
  absent: "dim",
  unknown: "yellow",
};
const VERDICT_INKS = { anomalous: "red", incomplete: "yellow", failing: "yellow", same: "green" } as const;
const ANSWER_INKS = { yes: "green", no: "red", unknown: "yellow" } as const;
const MIN_OUTCOME_WIDTH = 20;

export function renderComparison(comparison: Comparison, options: ComparisonOptions): string {
  return renderTable(tabulate(comparison), options);
}

export function renderTable(table: Table, options: ComparisonOptions): string {
  const modes = table.columns.map(({ result }) => result);
  const width = options.width ?? DEFAULT_WIDTH;
  const shared = table.shared.length > 0 ? fill(["In every outcome:", ...table.shared], "  ", width) : [];
  const legend = table.legend.map((mark) => `${MARKS[mark].label} ${MARKS[mark].meaning}`);
  return paragraphs(
    [...(table.preface.length > 0 ? table.preface : [paint(options, "bold", printable(options.file))]), ...shared],
    gridLines(table, options),
    fill(legend, "    ", width).map((line) => paint(options, "dim", line)),
    ...table.promises.map((group) => promiseLines(group, table, options)),
    ...table.rows.map((row, index) => replayLines(row, index, options)),
    ...modes.flatMap((result) => conflictParagraphs(result, options)),
    ...table.columns.map((column) => caveatLines(column, options)),
    assumptionLines(modes),
    [paint(options, VERDICT_INKS[table.verdict.kind], table.verdict.text)],
  );
}

function promiseLines({ verdict, modes }: Promises, { columns }: Table, style: Style): string[] {
  const nameWidth = Math.max(...columns.map(({ title }) => widthOf(title)));
  const lines = modes.map(({ name, summary }) => `  ${pad(name, nameWidth)}  ${paint(style, "dim", summary)}`);
  if (verdict === undefined) return ["The reference:", ...lines];
  const head = `${verdict.title}: ${verdict.answer}.`;
  const [first, ...rest] = fill([head, ...verdict.text.split(" ")], " ", style.width ?? DEFAULT_WIDTH);
  return [first.replace(head, paint(style, ANSWER_INKS[verdict.answer], head)), ...rest, ...lines];
}

function gridLines({ columns, rows }: Table, style: Style): string[] {
  const footer = convergenceRows(columns.map(({ result }) => result));
  const widths = columns.map(({ title }, column) => {
    const marks = new Set(rows.map(({ cells }) => MARKS[cells[column].mark].label));
    return Math.max(...[title, ...marks, ...footer.map((cells) => cells[column + 1])].map(widthOf));
  });
  const numberWidth = String(rows.length).length;
  const gridWidth = widths.reduce((sum, width) => sum + width + 2, 0);
  const room = Math.max(MIN_OUTCOME_WIDTH, (style.width ?? DEFAULT_WIDTH) - numberWidth - 2 - gridWidth);
  const labels = rows.map(({ parts }) => fill(parts, " ", room));
  const labelWidth = [...labels.flat(), ...footer.map(([title]) => title)].reduce(
    (most, label) => Math.max(most, widthOf(label)),
    0,
  );

  const line = (number: string, label: string, cells: [string, Ink?][]): string => {
    const centred = cells.map(([text, ink], column) => {
      const space = widths[column] - widthOf(text);
      return " ".repeat(space >> 1) + paint(style, ink, text) + " ".repeat(space - (space >> 1));
    });
    return [number.padStart(numberWidth), pad(label, labelWidth), ...centred].join("  ").trimEnd();
  };
  const rule = paint(style, "dim", "─".repeat(numberWidth + 2 + labelWidth + gridWidth));
  return [
    line(
      "",
      "outcome",
      columns.map(({ title }) => [title, "bold"]),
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
  const lines = shown.flatMap((cell) => witnessLines(cell, cell.outcome!, options));
  if (lines.at(-1) === "") lines.pop();
  const title = paint(options, "bold", `Replay outcome ${index + 1}:`);
  return [title, ...indent([...failureLines(shown[0].outcome!), ...lines])];
}

function witnessLines({ result, file }: Column, witness: Witness, options: ComparisonOptions): string[] {
  const command = replayCommand({ ...options, file: file ?? options.file }, result.mode, witness.schedule);
  const timeline = options.timelines && timelineOf(witness, options.unfold);
  if (!timeline) return [command];
  const style = { ...options, width: (options.width ?? DEFAULT_WIDTH) - 2 };
  return [command, "", ...renderTimeline(timeline, result.sources, style).split("\n")];
}

function caveatLines(column: Column, options: ComparisonOptions): string[] {
  const { title, result } = column;
  const { livelock } = result.convergence;
  const lines: string[] = [];
  if (livelock)
    lines.push(
      paint(options, "red", `Replay the livelock in ${title}:`),
      ...indent(witnessLines(column, livelock, options)),
    );
  if (lines.at(-1) === "") lines.pop();
  if (!result.complete) lines.push(paint(options, "yellow", `Left out in ${title}:`), ...indent(omissionLines(result)));
  return lines;
}
