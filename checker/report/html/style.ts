/** For the page that `--html` writes and for the playground. */
export const REPORT_STYLE = `
:root {
  color-scheme: light dark;
  --page: light-dark(#ffffff, #15171c);
  --panel: light-dark(#f5f6f8, #1e2128);
  --text: light-dark(#1c2028, #e3e6ec);
  --muted: light-dark(#5c6472, #9aa3b2);
  --line: light-dark(#dde0e6, #333843);
  --accent: light-dark(#2456c9, #8fb0ff);
  --accent-wash: light-dark(#eef3ff, #1c2539);
  --good: light-dark(#14713a, #6fd496);
  --good-wash: light-dark(#e5f5eb, #16291e);
  --bad: light-dark(#b81f2d, #ff909a);
  --bad-wash: light-dark(#fdeaec, #38191d);
  --warn: light-dark(#855400, #f0c060);
  --warn-wash: light-dark(#fff4dc, #332912);
  --zombie: light-dark(#7a2fb5, #d2a8ff);
  --zombie-wash: light-dark(#f5ecfd, #2b1d3a);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
main.report { max-width: 62rem; margin: 0 auto; padding: 1rem 1rem 4rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
h2 { font-size: 1.05rem; margin: 1.75rem 0 0.5rem; }
a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
code, pre { font: 13px/1.5 var(--mono); }
code, li, dd { overflow-wrap: anywhere; }
pre { margin: 0.4rem 0; padding: 0.5rem 0.75rem; background: var(--panel); border-radius: 6px; overflow-x: auto; }
pre.command { white-space: pre-wrap; overflow-wrap: anywhere; user-select: all; }
pre i { display: inline-block; min-width: 3ch; margin-right: 1.5ch; text-align: right; user-select: none; }
pre i, .source i { color: var(--muted); font-style: normal; }
dt { font-weight: 600; }
dd { margin-left: 1rem; }
details { border-top: 1px solid var(--line); padding: 0.6rem 0; }
summary { cursor: pointer; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; }

.verdict { padding: 0.6rem 0.9rem; border-radius: 6px; font-weight: 600; }
.verdict.same { color: var(--good); background: var(--good-wash); }
.verdict.anomalous { color: var(--bad); background: var(--bad-wash); }
.verdict.incomplete, .verdict.failing { color: var(--warn); background: var(--warn-wash); }

.outcomes { width: 100%; font-size: 14px; }
.outcomes th, .outcomes td { padding: 0.35rem 0.5rem; border-bottom: 1px solid var(--line); text-align: center; }
.outcomes thead th, .outcomes td { white-space: nowrap; }
.outcomes th:first-child { min-width: 9rem; text-align: left; font-weight: 400; white-space: normal; }
.outcomes tbody td:has(a, button) { padding: 0; }
.outcomes td > a, .outcomes td > button {
  display: block; width: 100%; padding: 0.35rem 0.5rem; border: 0; border-radius: 0; outline-offset: -2px;
  background: none; color: inherit; font: inherit; text-decoration: none; cursor: pointer;
}
.outcomes td > a:hover, .outcomes td > button:hover { box-shadow: inset 0 0 0 1px currentColor; }
.outcomes code, p > code { margin-right: 0.3rem; }
.outcomes tfoot { color: var(--muted); font-size: 13px; }
.outcomes tfoot th, .outcomes tfoot td { padding-block: 0.15rem; border: 0; }
.number, .absent { color: var(--muted); }
.number { margin-right: 0.3rem; }
.found { color: var(--good); }
.anomaly, .only { color: var(--bad); font-size: 12px; font-weight: 700; }
td.anomaly, td.only { background: var(--bad-wash); }
.suspect, .maybe-only, .stuck, .unknown { color: var(--warn); }
td.suspect, td.maybe-only, td.unknown { background: var(--warn-wash); }
.promises { display: grid; grid-template-columns: auto 1fr; gap: 0.1rem 0.9rem; margin: 1rem 0; font-size: 14px; }
.promises p { grid-column: 1 / -1; margin: 0.6rem 0 0.1rem; overflow-wrap: anywhere; }
.promises .yes { color: var(--good); }
.promises .no { color: var(--bad); }
.promises > code { padding-left: 0.9rem; }
.promises p code { margin: 0; }
.promises span { color: var(--muted); }
.legend { display: flex; flex-wrap: wrap; gap: 0 1.25rem; padding: 0; list-style: none; }
.legend { color: var(--muted); font-size: 13px; }

.timeline { border-collapse: separate; border-spacing: 6px 0; margin: 0.25rem 0; font: 13px/1.55 var(--mono); }
.timeline thead th { padding: 0.25rem 0.6rem; text-align: left; font-family: system-ui, sans-serif; }
.timeline tbody th { color: var(--muted); font-size: 11px; font-weight: 400; text-align: right; vertical-align: bottom; line-height: 20px; }
.timeline tbody td { min-width: 8.5rem; max-width: 22rem; padding: 0 0.5rem; border-left: 3px solid transparent; }
.timeline td { overflow-wrap: break-word; }
.timeline td.running { border-left-color: var(--accent); background: var(--accent-wash); }
.timeline td.zombie { border-left: 3px dashed var(--zombie); background: var(--zombie-wash); }
.timeline td.zombie:not(.undo) { color: var(--zombie); }
.timeline td.buffered .event { font-style: italic; }
.timeline td.write-back { border-left: 3px dashed var(--good); background: var(--good-wash); color: var(--good); }
.timeline td.begin { border-radius: 6px 6px 0 0; }
.timeline td.commit { border-left-color: var(--good); background: var(--good-wash); color: var(--good); }
.timeline td.rollback { border-left-color: var(--bad); background: var(--bad-wash); color: var(--bad); }
.timeline td.commit, .timeline td.rollback { border-radius: 0 0 6px 6px; font-weight: 600; }
.timeline tbody td.rollback { max-width: 14rem; }
.timeline td.unprotected { border-left: 3px dotted var(--warn); background: var(--warn-wash); }
.timeline .undo, .timeline .throw { color: var(--bad); }
.timeline .block, .timeline .wake, .timeline small { color: var(--warn); }
.timeline .begin, .timeline .end, .timeline .fold { color: var(--muted); }
.timeline .source { padding-top: 0.2rem; color: var(--muted); font-size: 11.5px; font-weight: 400; }
.timeline .source i { color: var(--accent); }
.timeline small { white-space: nowrap; }
`;
