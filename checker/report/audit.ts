// The text that `ame audit` prints.
import type { Audit, Condition, Evidence } from "../history/audit.js";
import { FINAL } from "../history/format.js";
import { clip, count, pad, paint, paragraphs, printable, type Style } from "../text/text.js";

const TITLES: [Condition, string][] = [
  ["strictlySerializable", "strictly serializable"],
  ["tms", "TMS"],
  ["opaque", "opaque"],
];
const MAX_NAMES = 10;

export function renderAudit(audit: Audit, options: Style & { file: string }): string {
  const { events, transactions, committed, aborted } = audit.counts;
  const size = `${count(events, "event")}, ${count(transactions, "transaction")}`;
  const lines = TITLES.map(([condition, title]) => {
    const verdict = audit[condition];
    const answer = pad(verdict === "unknown" ? "unknown" : verdict ? "yes" : "NO", 7);
    const ink = verdict === "unknown" ? "yellow" : verdict ? "green" : "red";
    return `${pad(title, 21)}  ${paint(options, ink, answer)}  ${printable(explain(audit.evidence[condition]))}`;
  });
  return paragraphs(
    [`${printable(options.file)}: ${size} (${committed} committed, ${aborted} aborted)`],
    lines,
    audit.truncated ? [paint(options, "yellow", "INCOMPLETE: the recording stopped before the run did.")] : [],
  );
}

function explain({ order, unjustified }: Evidence): string {
  if (order) {
    const more = order.length > MAX_NAMES ? `, … (--json lists all ${order.length})` : "";
    return order.length > 0 ? `in the order ${order.slice(0, MAX_NAMES).join(", ")}${more}` : "nothing to order";
  }
  if (!unjustified) return "the search hit its bound; raise --max-steps";
  const { event, tx, op, location, value, site } = unjustified;
  const reader = String(tx).split(".")[0] === FINAL ? "the run ends with" : `${tx} reads`;
  const what = op === "read" ? `${reader} ${location} = ${clip(JSON.stringify(value), 40)}` : `${tx} ${op}s`;
  return `nothing justifies events[${event}], where ${what}${typeof site === "string" ? ` (${site})` : ""}`;
}
