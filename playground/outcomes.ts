// The comparison table. Picking a cell opens its timeline.
import type { ExploreResult } from "../cli/explore/result.js";
import { findingsHtml, tableHtml, verdictHtml, type CellLink } from "../cli/report/html/comparison.js";
import { html } from "../cli/report/html/markup.js";
import { isAnomalous, isFailure, tabulate, type Cell, type Row } from "../cli/report/table.js";
import { element, onPick, show } from "./dom.js";
import type { Stepper } from "./stepper.js";

const button: CellLink = (label, row, column) =>
  html`<button data-row="${row}" data-column="${column}" aria-pressed="false">${label}</button>`;

export class Outcomes {
  private rows: Row[] = [];

  constructor(private readonly stepper: Stepper) {
    onPick("comparison", "[data-row]", ({ row, column }) => this.pick(Number(row), Number(column)));
  }

  show(modes: ExploreResult[]): void {
    const table = tabulate({ modes });
    this.rows = table.rows;
    this.setStale(false);
    show("comparison", html`${verdictHtml(table)}${tableHtml(modes, table, button)}`);
    show("findings", findingsHtml(modes));
    this.stepper.close();
    for (const isWorthShowing of [isAnomalous, isFailure, ({ outcome }: Cell) => outcome !== undefined]) {
      const row = this.rows.findIndex(({ cells }) => cells.some(isWorthShowing));
      if (row >= 0) return this.pick(row, this.rows[row].cells.findIndex(isWorthShowing));
    }
  }

  showFailure(message: string): void {
    this.setStale(false);
    show("comparison", html`<p class="verdict anomalous">${message}</p>`);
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
    this.stepper.open(this.rows[row].cells[column], row);
  }
}
