// Connects the page's parts.
import type { ExploreResult } from "../checker/search/result.js";
import { html } from "../checker/report/html/markup.js";
import type { Separation } from "../checker/report/promises.js";
import { unexplored } from "../checker/report/table.js";
import { count } from "../checker/text/text.js";
import type { Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { MODE_NAMES, type ModeName } from "../runtime/base/mode-names.js";
import { Background, Stopped } from "./background.js";
import { connectTabs, element, onPick, show } from "./dom.js";
import { createViewer, ProgramEditor } from "./editor.js";
import { ExampleMenu } from "./menu.js";
import { Outcomes } from "./outcomes.js";
import { FILENAME } from "./protocol.js";
import { linkTo, programIn } from "./share.js";
import { Stepper } from "./stepper.js";

const TYPING_PAUSE_MS = 300;

const compiler = new Background();
const explorer = new Background();
const stopButton = element<HTMLButtonElement>("stop");
const modeMenu = element<HTMLSelectElement>("mode");
const showOutput = createViewer(element("output"));
const editor = new ProgramEditor(element("editor"), onEdit);
const menu = new ExampleMenu(element<HTMLSelectElement>("example"), open);
const outcomes = new Outcomes(
  new Stepper((source) => editor.markLine(source?.file === FILENAME && !outcomes.isStale ? source.line : undefined)),
);
let typingPause: ReturnType<typeof setTimeout>;
let latestRun = 0;

function open(source: string): void {
  editor.text = source;
  void compare();
}

/** A program from a link is somebody else's code, so it runs only when the visitor asks. */
async function openLink(): Promise<void> {
  const source = await programIn(location.hash).catch(() => null);
  if (source === undefined) return editor.text === "" ? open(menu.text) : undefined;
  if (source !== null) menu.offer(source);
  latestRun++;
  explorer.stop();
  stopButton.disabled = true;
  editor.text = menu.text;
  outcomes.clear();
  setStatus(
    source === null
      ? "The link is damaged or cut short. Ask for it again."
      : "This program came from a link. Read it, then compare modes.",
  );
}

async function share(): Promise<void> {
  const link = await linkTo(editor.text, location.href);
  history.replaceState(null, "", link);
  try {
    await navigator.clipboard.writeText(link);
    setStatus("The link is copied. It holds the whole program.");
  } catch {
    setStatus("The link is in the address bar. It holds the whole program.");
  }
}

function onEdit(): void {
  menu.noteText(editor.text);
  // A reload must not bring back the linked text over what was typed since.
  if (location.hash && !menu.isLinked) history.replaceState(null, "", location.pathname + location.search);
  outcomes.setStale(true);
  if (stopButton.disabled) setStatus("The program has changed since these results.");
  clearTimeout(typingPause);
  typingPause = setTimeout(compile, TYPING_PAUSE_MS);
}

function setStatus(text: string): void {
  element("status").textContent = text;
}

async function compile(): Promise<void> {
  const source = editor.text;
  try {
    const { code, diagnostics } = await compiler.ask({ job: "compile", source, mode: modeMenu.value as ModeName });
    if (source !== editor.text) return;
    showOutput(code ?? "// The program has an error.");
    showDiagnostics(diagnostics);
  } catch (error) {
    if (!(error instanceof Stopped)) showOutput(`// The compiler failed: ${(error as Error).message}`);
  }
}

function showDiagnostics(diagnostics: Diagnostic[]): void {
  editor.underline(diagnostics);
  const items = diagnostics.map(
    ({ line, column, severity, message, help }) => html`
      <li>
        <button class="${severity}" data-line="${line}" data-column="${column}">
          <b>${line}:${column} ${severity}</b> ${message} <span>${help}</span>
        </button>
      </li>
    `,
  );
  show("diagnostics", html`${items}`);
}

async function compare(): Promise<void> {
  const run = ++latestRun;
  const source = editor.text;
  const results: ExploreResult[] = [];
  stopButton.disabled = false;
  outcomes.setStale(true);
  let failure: Error | undefined;
  let separation: Separation | undefined;
  try {
    setStatus("Checking separation…");
    separation = await explorer.ask({ job: "separation", source, mode: "strong" });
    for (const mode of MODE_NAMES) {
      setStatus(`Exploring ${mode}…`);
      results.push(await explorer.ask({ job: "explore", source, mode }));
    }
  } catch (error) {
    failure = error as Error;
  }
  if (run !== latestRun) return;

  if (document.activeElement === stopButton) element("run").focus();
  stopButton.disabled = true;
  // The next program must not meet what this one left in the worker's globals.
  explorer.stop();
  if (failure && !(failure instanceof Stopped)) {
    outcomes.showFailure(failure.message);
    return setStatus("The program could not be explored.");
  }
  const stopped = "Everything: the search was stopped.";
  outcomes.show({ modes: MODE_NAMES.map((mode, index) => results[index] ?? unexplored(mode, stopped)), separation });
  const states = results.reduce((sum, { counts }) => sum + counts.states, 0);
  setStatus(failure ? "Stopped." : `Explored ${count(states, "state")} in ${count(results.length, "mode")}.`);
  if (source !== editor.text) onEdit();
}

modeMenu.append(...MODE_NAMES.map((mode) => new Option(mode)));
modeMenu.addEventListener("change", compile);
element("run").addEventListener("click", compare);
stopButton.addEventListener("click", () => explorer.stop());
onPick("diagnostics", "[data-line]", ({ line, column }) => editor.goTo({ line: Number(line), column: Number(column) }));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  void compare();
});
element("share").addEventListener("click", share);
addEventListener("hashchange", openLink);
connectTabs();
void openLink();
