// A run as text, with a column for each task. A bar runs beside each fragment:
//
//     task 1              task 2
//     ┏ begin
//     ┃ write x = 1
//     ┃                   · read x → 1
//     ┗ rollback: it blocked
import type { Timeline } from "../search/events.js";
import type { Shown } from "./fold.js";
import { layOut, layoutNotes, lineLabel, type LayoutOptions, type Step } from "./steps.js";
import { clip, DEFAULT_WIDTH, fill, pad, paint, printable, widthOf, type Ink, type Style } from "../text/text.js";

const MAX_ROWS = 240;
const MAX_LANE = 30;
/** What is left for a step in the last lane, however many lanes there are. */
const MIN_TEXT = 32;
/** Lanes give way to leave this much, for as long as their headings fit. */
const GOOD_TEXT = 60;
const HEADING = 14;

const INKS: Partial<Record<Shown["kind"], Ink>> = {
  commit: "green",
  rollback: "red",
  undo: "red",
  throw: "red",
  block: "yellow",
  wake: "yellow",
  begin: "dim",
  end: "dim",
  fold: "dim",
};

export function renderTimeline(
  timeline: Timeline,
  sources: Record<string, string>,
  style: Style & Partial<LayoutOptions> = {},
): string {
  const layout = layOut(timeline, sources, { rows: style.rows ?? MAX_ROWS, unfold: style.unfold });
  const { lanes, steps } = layout;
  const width = style.width ?? DEFAULT_WIDTH;
  const share = (text: number): number => Math.floor((width - text) / Math.max(1, lanes.length - 1));
  const laneWidth = Math.min(MAX_LANE, Math.max(4, share(GOOD_TEXT), Math.min(HEADING, share(MIN_TEXT))));
  const bar = (running: Step["running"][number]): string => (running === "zombie" ? "┇" : running ? "┃" : " ");
  const room = (lane: number): number => Math.max(MIN_TEXT, width - lane * laneWidth) - 2;

  // A row holds one event, so its text may run on over the lanes to its right.
  const row = ({ lane, running }: Step, mark: string, text: string, ink?: Ink): string => {
    const shown = clip(text, room(lane));
    let line = running
      .slice(0, lane)
      .map((it) => pad(bar(it), laneWidth))
      .join("");
    line += `${mark} ${paint(style, ink, shown)}`;
    let used = lane * laneWidth + 2 + widthOf(shown);
    running.forEach((isRunning, other) => {
      if (!isRunning || other * laneWidth <= used) return;
      line += `${" ".repeat(other * laneWidth - used)}${bar(isRunning)}`;
      used = other * laneWidth + 1;
    });
    return line;
  };

  const heading = (name: string): string => {
    const short = widthOf(name) < laneWidth ? name : name.replace(/^task /, "");
    return pad(clip(printable(short), laneWidth - 1), laneWidth);
  };
  const lines = [
    paint(
      style,
      "bold",
      lanes
        .map(({ name }) => heading(name))
        .join("")
        .trimEnd(),
    ),
  ];
  for (const step of steps) {
    const { event, lane, source, running } = step;
    if (lane < 0) {
      lines.push(paint(style, "dim", step.text));
      continue;
    }
    const closes = !running[lane] && (event.kind === "commit" || event.kind === "rollback");
    if (source && step.startsLine) {
      const mark = bar(closes || (event.kind !== "begin" && running[lane]));
      lines.push(row(step, mark, `${lineLabel(source, layout)}: ${source.text}`, "cyan"));
    }
    const mark = event.kind === "begin" ? "┏" : closes ? "┗" : event.unprotected ? "·" : bar(running[lane]);
    // The reason for a rollback is worth a second row.
    const texts = event.kind === "rollback" ? fill(step.text.split(" "), " ", room(lane)) : [step.text];
    const ink = event.zombie ? "magenta" : INKS[event.kind];
    lines.push(...texts.map((text, index) => row(step, index === 0 ? mark : " ", text, ink)));
  }
  const marks = steps.some(({ event }) => event.unprotected) ? ["┃ in a fragment, · unprotected"] : [];
  const notes = [...marks, ...layoutNotes(layout)].map((note) => `(${note})`);
  lines.push(...fill(notes, " ", width).map((line) => paint(style, "dim", line)));
  return `${lines.join("\n")}\n`;
}
