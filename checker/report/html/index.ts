// The page that `--html` writes: the comparison and its timelines, with no script and nothing to fetch.
import type { Witness } from "../../search/result.js";
import { findingsHtml, listHtml, promisesHtml, tableHtml, verdictHtml } from "./comparison.js";
import { html, Markup } from "./markup.js";
import { REPORT_STYLE } from "./style.js";
import { MAX_ROWS, timelineHtml } from "./timeline.js";
import { timelineOf } from "../fold.js";
import { layOut, splitLines } from "../steps.js";
import { isAnomalous, isFailure, MARKS, tabulate, type Column, type Comparison, type Table } from "../table.js";
import { count } from "../../text/text.js";
import { failureLines, outcomeParts, replayCommand, type Subject } from "../wording.js";

/** Beyond this many, a run has its command alone, which keeps the page small enough to open. */
const MAX_TIMELINES = 200;
const MAX_OPEN = 3;

interface Run {
  id: string;
  title: Markup;
  column: Column;
  witness: Witness;
  notes: string[];
  /** An anomaly or a failure. */
  notable: boolean;
}

export function renderHtml(comparison: Comparison, subject: Subject): string {
  return renderPage(tabulate(comparison), subject);
}

export function renderPage(table: Table, subject: Subject): string {
  const modes = table.columns.map(({ result }) => result);
  const runs: Run[] = table.rows.flatMap(({ cells }, row) =>
    cells.flatMap((cell, column) => {
      const { mark, outcome } = cell;
      if (!outcome) return [];
      const badge = mark !== "found" && html`<b class="${mark}">${MARKS[mark].label}</b>`;
      const parts = outcomeParts(outcome).join(" ");
      const title = html`Outcome ${row + 1} in <b>${cell.title}</b> ${badge} <code>${parts}</code>`;
      const notable = isAnomalous(cell) || isFailure(cell);
      return {
        id: `run-${row}-${column}`,
        title,
        column: cell,
        witness: outcome,
        notes: failureLines(outcome),
        notable,
      };
    }),
  );
  for (const [index, column] of table.columns.entries()) {
    const witness = column.result.convergence.livelock;
    const title = html`Livelock in <b>${column.title}</b>`;
    if (witness) runs.push({ id: `livelock-${index}`, title, column, witness, notes: [], notable: true });
  }
  runs.sort((a, b) => Number(b.notable) - Number(a.notable));

  const sources = Object.entries(Object.assign({}, ...modes.map((result) => result.sources)) as Record<string, string>);
  const link = (label: Markup, row: number, column: number): Markup =>
    html`<a href="#run-${row}-${column}">${label}</a>`;
  const page = html`
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'" />
        <title>${subject.file}: ${count(table.rows.length, "outcome")}</title>
        ${new Markup(`<style>${REPORT_STYLE}</style>`)}
      </head>
      <body>
        <main class="report">
          <h1>${subject.file}</h1>
${table.preface.map((line) => html`<p>${line}</p>`)}
          ${(modes.length > 1 || !modes[0].complete) && verdictHtml(table)} ${tableHtml(table, link)} ${promisesHtml(table)}
          ${findingsHtml(table)}
          <h2>Source</h2>
          ${sources.map(([file, text]) => sourceHtml(file, text, sources.length))}
          <h2>Timelines</h2>
          ${runs.map((run, index) => runHtml(run, index, subject))}
        </main>
      </body>
    </html>
  `;
  return `<!doctype html>${page.text.trimEnd()}\n`;
}

function runHtml({ id, title, column, witness, notes, notable }: Run, index: number, subject: Subject): Markup {
  const { result, file = subject.file } = column;
  const { unfold } = subject;
  const timeline = index < MAX_TIMELINES && timelineOf(witness, unfold);
  // The anchor is inside the details, so that following a link to it opens them.
  return html`
    <details ${notable && index < MAX_OPEN && "open"}>
      <summary>${title}</summary>
      <div id="${id}" style="scroll-margin-top: 3rem">
        ${listHtml(notes)}
        <pre class="command">${replayCommand({ ...subject, file }, result.mode, witness.schedule)}</pre>
        ${timeline && timelineHtml(layOut(timeline, result.sources, { rows: MAX_ROWS, unfold }))}
      </div>
    </details>
  `;
}

function sourceHtml(file: string, text: string, files: number): Markup {
  const lines = splitLines(text.trimEnd()).map((line, index) => html`<i>${index + 1}</i>${line + "\n"}`);
  const open = files === 1 && lines.length <= 30;
  return html`<details ${open && "open"}>
    <summary>${file}</summary>
    <pre>${lines}</pre>
  </details>`;
}
