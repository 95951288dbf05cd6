import { layoutNotes, lineLabel, type Layout, type Step } from "../steps.js";
import { html, type Markup } from "./markup.js";

export const MAX_ROWS = 900;

/** A column for each task. The row of each step has its index in `data-step`. */
export function timelineHtml(layout: Layout): Markup {
  const { lanes, steps } = layout;
  const rows = steps.map((step, index) => {
    const cells =
      step.lane < 0
        ? html`<td class="fold" colspan="${lanes.length}"><span class="event">${step.text}</span></td>`
        : step.running.map((running, lane) =>
            lane === step.lane ? stepHtml(step, layout) : html`<td class="${barOf(running)}"></td>`,
          );
    return html`<tr data-step="${index}"><th scope="row">${index + 1}</th>${cells}</tr>`;
  });
  const notes = layoutNotes(layout).map((note) => html`<li>${note}</li>`);
  return html`
    <div class="scroll" tabindex="0" role="region" aria-label="Timeline">
      <table class="timeline">
        <thead>
          <tr>
            <td></td>
            ${lanes.map(({ name }) => html`<th scope="col">${name}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${rows}
        </tbody>
      </table>
    </div>
    ${notes.length > 0 && html`<ul class="legend">${notes}</ul>`}
  `;
}

const barOf = (running: Step["running"][number]): string =>
  running === "zombie" ? "running zombie" : running ? "running" : "";

function stepHtml({ event, text, source, startsLine, running, lane }: Step, layout: Layout): Markup {
  const bar = barOf(running[lane] || event.kind === "commit" || event.kind === "rollback");
  const line =
    source && startsLine && html`<div class="source"><i>${lineLabel(source, layout)}</i> ${source.text}</div>`;
  const tag = event.unprotected && html` <small>unprotected</small>`;
  const classes = [event.kind, bar, event.unprotected && "unprotected", event.buffered && "buffered"];
  return html`<td class="${classes.filter(Boolean).join(" ")}">${line}<span class="event">${text}</span>${tag}</td>`;
}
