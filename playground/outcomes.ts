// The comparison table. Picking a cell opens its timeline.
import type { ExploreResult } from "../checker/search/result.js";
import {
  findingsHtml,
  promisesHtml,
  tableHtml,
  verdictHtml,
  type CellLink,
} from "../checker/report/html/comparison.js";
import { html } from "../checker/report/html/markup.js";
import { isAnomalous, isFailure, tabulate, type Cell, type Comparison, type Row } from "../checker/report/table.js";
import { failureLines, outcomeParts } from "../checker/report/wording.js";
import { element, onPick, show } from "./dom.js";
import type { Stepper } from "./stepper.js";

const button: CellLink = (label, row, column) =>
  html`<button data-row="${row}" data-column="${column}" aria-pressed="false">${label}</button>`;

export class Outcomes {
  private rows: Row[] = [];
  private livelocked: ExploreResult[] = [];

  constructor(private readonly stepper: Stepper) {
    onPick("comparison", "[data-row]", ({ row, column }) => this.pick(Number(row), Number(column)));
    onPick("comparison", "[data-livelock]", ({ livelock }) => this.pickLivelock(this.livelocked[Number(livelock)]));
  }

  show(comparison: Comparison): void {
    const { modes } = comparison;
    const table = tabulate(comparison);
    this.rows = table.rows;
    this.setStale(false);
    this.livelocked = modes.filter(({ convergence }) => convergence.livelock);
    const livelocks = this.livelocked.map(
      ({ mode }, index) => html`<button data-livelock="${index}">${mode}</button> `,
    );
    const more = livelocks.length > 0 && html`<p>Step through the livelock in ${livelocks}</p>`;
    show("comparison", html`${verdictHtml(table)}${tableHtml(table, button)}${promisesHtml(table)}${more}`);
    show("findings", findingsHtml(table));
    this.stepper.close();
    for (const isWorthShowing of [isAnomalous, isFailure, ({ outcome }: Cell) => outcome !== undefined]) {
      const row = this.rows.findIndex(({ cells }) => cells.some(isWorthShowing));
      if (row >= 0) return this.pick(row, this.rows[row].cells.findIndex(isWorthShowing));
    }
  }

  showFailure(message: string): void {
    this.clear();
    show("comparison", html`<p class="verdict anomalous">${message}</p>`);
  }

  clear(): void {
    this.setStale(false);
    show("comparison", html``);
    show("findings", html``);
    this.stepper.close();
  }

  /** What is shown is about another text than the editor's. */
  setStale(stale: boolean): void {
    element("outcomes").classList.toggle("stale", stale);
  }

  get isStale(): boolean {
    return element("outcomes").classList.contains("stale");
  }

  private pick(row: number, column: number): void {
    for (const cell of element("comparison").querySelectorAll<HTMLElement>("[data-row]")) {
      cell.ariaPressed = String(cell.dataset.row === String(row) && cell.dataset.column === String(column));
    }
    const { outcome, result } = this.rows[row].cells[column];
    const title = html`Outcome ${row + 1} in ${result.mode} <code>${outcomeParts(outcome!).join(" ")}</code>`;
    this.stepper.open(title, outcome!, result, failureLines(outcome!));
  }

  private pickLivelock(result: ExploreResult): void {
    element("comparison").querySelector("[aria-pressed=true]")?.setAttribute("aria-pressed", "false");
    this.stepper.open(html`Livelock in ${result.mode}`, result.convergence.livelock!, result);
  }
}
