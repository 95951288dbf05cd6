// The parts of a comparison, for the page that `--html` writes and for the playground.
import type { ExploreResult } from "../../search/result.js";
import { lineFinder } from "../steps.js";
import { MARKS, type Cell, type Table } from "../table.js";
import {
  assumptionLines,
  conflictGroups,
  convergenceRows,
  describeAccess,
  describeSearch,
  omissionLines,
} from "../wording.js";
import { html, type Markup } from "./markup.js";

/** Wraps the label of a cell that has an outcome, to lead to its timeline. */
export type CellLink = (label: Markup, row: number, column: number) => Markup;

export function tableHtml({ columns, shared, rows, legend }: Table, link: CellLink): Markup {
  const code = (parts: string[]): Markup[] => parts.map((part) => html`<code>${part}</code> `);
  const cell = ({ mark, outcome, title }: Cell, row: number, column: number): Markup => {
    const spoken = `Outcome ${row + 1} in ${title}: ${MARKS[mark].meaning}`;
    const label = html`<span role="img" aria-label="${spoken}">${MARKS[mark].label}</span>`;
    return html`<td class="${mark}">${outcome ? link(label, row, column) : label}</td>`;
  };
  const head = columns.map(
    ({ title, result }) => html`<th scope="col" title="${describeSearch(result)}">${title}</th>`,
  );
  const body = rows.map(({ parts, cells }, row) => {
    const title = html`<th scope="row"><span class="number">${row + 1}</span> ${code(parts)}</th>`;
    return html`<tr>
      ${title}${cells.map((it, column) => cell(it, row, column))}
    </tr>`;
  });
  const foot = convergenceRows(columns.map(({ result }) => result)).map(
    ([title, ...cells]) =>
      html`<tr>
        <th scope="row">${title}</th>
        ${cells.map((text) => html`<td>${text}</td>`)}
      </tr>`,
  );
  const key = legend.map((mark) => html`<li><b class="${mark}">${MARKS[mark].label}</b> ${MARKS[mark].meaning}</li>`);
  return html`
    ${shared.length > 0 && html`<p>In every outcome: ${code(shared)}</p>`}
    <div class="scroll" tabindex="0" role="region" aria-label="Outcomes by mode">
      <table class="outcomes">
        <thead>
          <tr>
            <th scope="col">outcome</th>
            ${head}
          </tr>
        </thead>
        <tbody>
          ${body}
        </tbody>
        <tfoot>
          ${foot}
        </tfoot>
      </table>
    </div>
    <ul class="legend">
      ${key}
    </ul>
  `;
}

export function verdictHtml({ verdict }: Table): Markup {
  return html`<p class="verdict ${verdict.kind}">${verdict.text}</p>`;
}

/** The two verdicts, each with its theorems and its modes. */
export function promisesHtml({ promises }: Table): Markup {
  const groups = promises.map(({ verdict, modes }) => {
    const head =
      verdict && html`<b class="${verdict.answer}">${verdict.title}: ${verdict.answer}.</b> ${withCode(verdict.text)}`;
    const lines = modes.map(({ name, summary }) => html`<code>${name}</code><span>${summary}</span>`);
    return html`<p>${head ?? "The reference:"}</p>${lines}`;
  });
  return html`${groups.length > 0 && html`<div class="promises">${groups}</div>`}`;
}

function withCode(text: string): (string | Markup)[] {
  return text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));
}

/** Violations, races, and what each search left out. */
export function findingsHtml({ columns }: Table): Markup {
  const modes = columns.map(({ result }) => result);
  const omissions = columns
    .filter(({ result }) => !result.complete)
    .map(
      ({ title, result }) =>
        html`<h2>Left out in ${title}</h2>
          ${listHtml(omissionLines(result))}`,
    );
  return html`${listHtml(assumptionLines(modes))}${omissions}${modes.map(conflictsHtml)}`;
}

export function listHtml(lines: string[]): Markup {
  return html`${
    lines.length > 0 &&
    html`<ul>
      ${lines.map((line) => html`<li>${line}</li>`)}
    </ul>`
  }`;
}

function conflictsHtml(result: ExploreResult): Markup[] {
  const lineAt = lineFinder(result.sources);
  return conflictGroups(result).map(({ title, meaning, conflicts }) => {
    const items = conflicts.map(({ location, accesses }) => {
      const both = accesses.map((access) => {
        const source = lineAt(access.site);
        const place = access.site && ` at ${access.site}`;
        return html`<dd>${describeAccess(access)}${place}${source && html`<pre>${source.text}</pre>`}</dd>`;
      });
      return html`<dt><code>${location}</code></dt>
        ${both}`;
    });
    return html`<h2>${title}</h2>
      <p>${meaning}</p>
      <dl>${items}</dl>`;
  });
}
