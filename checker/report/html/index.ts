// The page that `--html` writes: the comparison and its timelines, with no script and nothing to fetch.
import type { Comparison, ExploreResult, Witness } from "../../search/result.js";
import { findingsHtml, listHtml, tableHtml, verdictHtml } from "./comparison.js";
import { html, Markup } from "./markup.js";
import { REPORT_STYLE } from "./style.js";
import { MAX_EVENTS, timelineHtml } from "./timeline.js";
import { layOut, splitLines } from "../steps.js";
import { isAnomalous, isFailure, MARKS, tabulate } from "../table.js";
import { count } from "../../text/text.js";
import { failureLines, outcomeParts, replayCommand, type Subject } from "../wording.js";

/** Beyond this many, a run has its command alone, which keeps the page small enough to open. */
const MAX_TIMELINES = 200;
const MAX_OPEN = 3;

interface Run {
  id: string;
  title: Markup;
  result: ExploreResult;
  witness: Witness;
  notes: string[];
  /** An anomaly or a failure. */
  notable: boolean;
}

export function renderHtml(comparison: Comparison, subject: Subject): string {
  const { modes } = comparison;
  const table = tabulate(comparison);
  const runs: Run[] = table.rows.flatMap(({ cells }, row) =>
    cells.flatMap((cell, column) => {
      const { mark, result, outcome } = cell;
      if (!outcome) return [];
      const badge = mark !== "found" && html`<b class="${mark}">${MARKS[mark].label}</b>`;
      const parts = outcomeParts(outcome).join(" ");
      const title = html`Outcome ${row + 1} in <b>${result.mode}</b> ${badge} <code>${parts}</code>`;
      const notable = isAnomalous(cell) || isFailure(cell);
      return { id: `run-${row}-${column}`, title, result, witness: outcome, notes: failureLines(outcome), notable };
    }),
  );
  for (const result of modes) {
    const witness = result.convergence.livelock;
    const title = html`Livelock in <b>${result.mode}</b>`;
    if (witness) runs.push({ id: `livelock-${result.mode}`, title, result, witness, notes: [], notable: true });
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
          ${(modes.length > 1 || !modes[0].complete) && verdictHtml(table)} ${tableHtml(modes, table, link)}
          ${findingsHtml(modes)}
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

function runHtml({ id, title, result, witness, notes, notable }: Run, index: number, subject: Subject): Markup {
  const timeline = index < MAX_TIMELINES ? witness.timeline : undefined;
  // The anchor is inside the details, so that following a link to it opens them.
  return html`
    <details ${notable && index < MAX_OPEN && "open"}>
      <summary>${title}</summary>
      <div id="${id}" style="scroll-margin-top: 3rem">
        ${listHtml(notes)}
        <pre class="command">${replayCommand(subject, result.mode, witness.schedule)}</pre>
        ${timeline && timelineHtml(layOut(timeline, result.sources, MAX_EVENTS))}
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
