// Steps through the timeline of one run.
import type { ExploreResult, Witness } from "../checker/search/result.js";
import { listHtml } from "../checker/report/html/comparison.js";
import { html, type Markup } from "../checker/report/html/markup.js";
import { MAX_ROWS, timelineHtml } from "../checker/report/html/timeline.js";
import { timelineOf } from "../checker/report/fold.js";
import { layOut, type SourceLine, type Step } from "../checker/report/steps.js";
import { element, onPick, show } from "./dom.js";

export class Stepper {
  private steps: Step[] = [];
  private readonly slider = element<HTMLInputElement>("position");

  constructor(private readonly onStep: (line: SourceLine | undefined) => void) {
    this.slider.addEventListener("input", () => this.goTo(this.slider.valueAsNumber));
    element("back").addEventListener("click", () => this.goTo(this.slider.valueAsNumber - 1));
    element("forward").addEventListener("click", () => this.goTo(this.slider.valueAsNumber + 1));
    onPick("timeline", "[data-step]", ({ step }) => this.goTo(Number(step) + 1));
  }

  open(title: Markup, witness: Witness, { sources }: ExploreResult, notes: string[] = []): void {
    const layout = layOut(timelineOf(witness) ?? { tasks: [], events: [] }, sources, { rows: MAX_ROWS, unfold: true });
    this.steps = layout.steps;
    this.slider.max = String(this.steps.length);
    show("run-title", title);
    show("run-notes", listHtml(notes));
    show("timeline", timelineHtml(layout));
    element("stepper").hidden = false;
    this.goTo(0);
  }

  close(): void {
    element("stepper").hidden = true;
    this.onStep(undefined);
  }

  /** Position 0 is before the first step, and shows the whole run. */
  private goTo(wanted: number): void {
    const position = Math.max(0, Math.min(wanted, this.steps.length));
    const step: Step | undefined = this.steps[position - 1];
    this.slider.valueAsNumber = position;
    this.slider.ariaValueText = step ? `Step ${position}: ${step.text}` : "Before the first step";
    element("step-count").textContent = `step ${position} of ${this.steps.length}`;
    element("timeline").querySelector("[aria-current]")?.removeAttribute("aria-current");
    const row = element("timeline").querySelector(`[data-step="${position - 1}"]`);
    row?.setAttribute("aria-current", "step");
    row?.scrollIntoView({ block: "nearest" });

    const latest = new Map<string, string>();
    for (const { event } of this.steps.slice(0, position)) {
      if (event.kind === "call" || event.buffered || !event.location || event.value === undefined) continue;
      latest.set(event.location, event.value);
    }
    const values = [...latest].slice(-12).map(([location, value]) => html`<code>${location} = ${value}</code> `);
    show("memory", step ? html`Last read or written: ${values}` : html`Step through the run, or pick a row.`);
    this.onStep(step?.source);
  }
}
