// A run as text, with a column for each task. A bar runs beside each fragment:
//
//     task 1              task 2
//     ┏ begin
//     ┃ write x = 1
//     ┃                   · read x → 1
//     ┗ rollback
import type { EventKind, Timeline } from "../search/result.js";
import { layOut, lineLabel, type Step } from "./steps.js";
import { clip, count, DEFAULT_WIDTH, pad, paint, printable, widthOf, type Ink, type Style } from "../text/text.js";

const MAX_EVENTS = 160;
const MAX_LANE = 30;
/** What is left for a step in the last lane, however many lanes there are. */
const MIN_TEXT = 32;

const INKS: Partial<Record<EventKind, Ink>> = {
  commit: "green",
  rollback: "red",
  undo: "red",
  throw: "red",
  block: "yellow",
  wake: "yellow",
  begin: "dim",
  end: "dim",
};

export function renderTimeline(timeline: Timeline, sources: Record<string, string>, style: Style = {}): string {
  const layout = layOut(timeline, sources, MAX_EVENTS);
  const { lanes, steps } = layout;
  const width = style.width ?? DEFAULT_WIDTH;
  const laneWidth = Math.max(4, Math.min(MAX_LANE, Math.floor((width - MIN_TEXT) / Math.max(1, lanes.length - 1))));
  const bar = (running: boolean): string => (running ? "┃" : " ");

  // A row holds one event, so its text may run on over the lanes to its right.
  const row = ({ lane, running }: Step, mark: string, text: string, ink?: Ink): string => {
    const shown = clip(text, Math.max(MIN_TEXT, width - lane * laneWidth) - 2);
    let line = running
      .slice(0, lane)
      .map((it) => pad(bar(it), laneWidth))
      .join("");
    line += `${mark} ${paint(style, ink, shown)}`;
    let used = lane * laneWidth + 2 + widthOf(shown);
    running.forEach((isRunning, other) => {
      if (!isRunning || other * laneWidth <= used) return;
      line += `${" ".repeat(other * laneWidth - used)}┃`;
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
  steps.forEach((step, index) => {
    const { event, lane, source, running } = step;
    if (index === layout.gapAt) lines.push(paint(style, "dim", `… ${count(layout.omitted, "step")} not shown …`));
    const closes = !running[lane] && (event.kind === "commit" || event.kind === "rollback");
    if (source && step.startsLine) {
      const mark = bar(closes || (running[lane] && event.kind !== "begin"));
      lines.push(row(step, mark, `${lineLabel(source, layout)}: ${source.text}`, "cyan"));
    }
    const mark = event.kind === "begin" ? "┏" : closes ? "┗" : event.unprotected ? "·" : bar(running[lane]);
    lines.push(row(step, mark, step.text, INKS[event.kind]));
  });
  if (steps.some(({ event }) => event.unprotected)) lines.push(paint(style, "dim", "(┃ in a fragment, · unprotected)"));
  return `${lines.join("\n")}\n`;
}
