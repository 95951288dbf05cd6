// The two CodeMirror views: the program, and what it compiles to.
import { javascript } from "@codemirror/lang-javascript";
import { syntaxHighlighting, syntaxTree } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState, Prec, StateEffect, StateField, type Extension } from "@codemirror/state";
import { Decoration, EditorView, keymap, type DecorationSet } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup } from "codemirror";
import type { Diagnostic, Place } from "../compiler/diagnostics/diagnostic.js";

// Tab is left alone, so that the keyboard can always leave the editor.
const COMMON: Extension = [
  basicSetup,
  javascript({ typescript: true }),
  syntaxHighlighting(classHighlighter),
  EditorView.lineWrapping,
  EditorView.theme({
    ".cm-gutters": { background: "var(--page)", color: "var(--muted)", border: "none" },
    ".cm-activeLine, .cm-activeLineGutter": { background: "transparent" },
    ".cm-cursor": { borderLeftColor: "var(--text)" },
    ".cm-selectionBackground": { background: "color-mix(in srgb, var(--accent) 25%, transparent) !important" },
    ".cm-tooltip, .cm-panels": { background: "var(--panel)", color: "var(--text)", maxWidth: "40rem" },
  }),
];

const DIALECT_WORDS = /(?<![.\w$])(?:async|atomic|orElse|unprotected|blockUntil|yield)(?![\w$])/g;

const dialectWords = EditorView.decorations.of(({ state, viewport }) => {
  const marks = [...state.sliceDoc(viewport.from, viewport.to).matchAll(DIALECT_WORDS)].flatMap((match) => {
    const from = viewport.from + match.index;
    if (/Comment|String/.test(syntaxTree(state).resolveInner(from, 1).name)) return [];
    return Decoration.mark({ class: "dialect" }).range(from, from + match[0].length);
  });
  return Decoration.set(marks);
});

const stepTo = StateEffect.define<number | undefined>();

const steppedLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const effect = effects.find((it) => it.is(stepTo));
    if (!effect) return docChanged ? Decoration.none : marks;
    if (effect.value === undefined) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "stepped" }).range(effect.value));
  },
  provide: (field) => EditorView.decorations.from(field),
});

function replaceText(view: EditorView, insert: string): void {
  view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
}

export class ProgramEditor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, onEdit: () => void) {
    const extensions = [
      // The page runs the program on this key, so the editor must not add a line as well.
      Prec.highest(keymap.of([{ key: "Mod-Enter", run: () => true }])),
      COMMON,
      dialectWords,
      steppedLine,
      lintGutter(),
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit()),
    ];
    this.view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(text: string) {
    replaceText(this.view, text);
  }

  underline(diagnostics: Diagnostic[]): void {
    const { state } = this.view;
    const marks = diagnostics.map(({ severity, message, help, ...place }) => {
      const from = this.offsetOf(place);
      const to = state.wordAt(from)?.to ?? Math.min(from + 1, state.doc.lineAt(from).to);
      return { from, to, severity, message: `${message} ${help}` };
    });
    this.view.dispatch(setDiagnostics(state, marks));
  }

  goTo(place: Omit<Place, "file">): void {
    this.view.dispatch({ selection: { anchor: this.offsetOf(place) }, scrollIntoView: true });
    this.view.focus();
  }

  markLine(line: number | undefined): void {
    const offset = line === undefined ? undefined : this.offsetOf({ line, column: 1 });
    this.view.dispatch({ effects: stepTo.of(offset) });
    if (offset === undefined) return;
    // Only the editor scrolls: on a narrow screen the page has to stay at the timeline.
    const { top, bottom } = this.view.lineBlockAt(offset);
    const scroller = this.view.scrollDOM;
    if (top < scroller.scrollTop || bottom > scroller.scrollTop + scroller.clientHeight) {
      scroller.scrollTop = top - scroller.clientHeight / 2;
    }
  }

  private offsetOf({ line, column }: Omit<Place, "file">): number {
    const { doc } = this.view.state;
    const { from, to } = doc.line(Math.max(1, Math.min(line, doc.lines)));
    return Math.min(from + column - 1, to);
  }
}

/** Gives a function that sets the text shown. */
export function createViewer(parent: HTMLElement): (text: string) => void {
  const label = EditorView.contentAttributes.of({ "aria-label": "Compiled output" });
  const view = new EditorView({ parent, extensions: [COMMON, label, EditorState.readOnly.of(true)] });
  return (text) => replaceText(view, text);
}
