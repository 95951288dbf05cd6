import { lineLabel, type Layout, type Step } from "../steps.js";
import { count } from "../../text/text.js";
import { html, type Markup } from "./markup.js";

export const MAX_EVENTS = 600;

/** A column for each task. The row of each step has its index in `data-step`. */
export function timelineHtml(layout: Layout): Markup {
  const { lanes, steps, gapAt, omitted } = layout;
  const gap = html`<tr class="gap">
    <td colspan="${lanes.length + 1}">${count(omitted, "step")} not shown</td>
  </tr>`;
  const rows = steps.map((step, index) => {
    const cells = step.running.map((running, lane) =>
      lane === step.lane ? stepHtml(step, layout) : html`<td class="${running && "running"}"></td>`,
    );
    const number = index + 1 + (index >= gapAt ? omitted : 0);
    return html`${index === gapAt && gap}
      <tr data-step="${index}">
        <th scope="row">${number}</th>
        ${cells}
      </tr>`;
  });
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
  `;
}

function stepHtml({ event, text, source, startsLine, running, lane }: Step, layout: Layout): Markup {
  const inFragment = running[lane] || event.kind === "commit" || event.kind === "rollback";
  const line =
    source && startsLine && html`<div class="source"><i>${lineLabel(source, layout)}</i> ${source.text}</div>`;
  const tag = event.unprotected && html` <small>unprotected</small>`;
  const classes = `${event.kind}${inFragment ? " running" : ""}${event.unprotected ? " unprotected" : ""}`;
  return html`<td class="${classes}">${line}<span class="event">${text}</span>${tag}</td>`;
}
