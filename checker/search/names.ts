// Names for people.
import type { Site } from "../../runtime/base/values.js";
import { describeLocation } from "../../runtime/memory/describe.js";
import { r } from "../../runtime/memory/registers.js";
import { Field } from "../../runtime/memory/slots.js";
import { ALL, KEYS } from "../../runtime/memory/transaction.js";
import { Cell, ModuleVariable } from "../../runtime/memory/variables.js";
import { entryTasks } from "../../runtime/tasks/exit.js";
import type { Actor } from "./actor.js";
import type { Run } from "./run.js";
import { brief } from "./values.js";

export function actorName(run: Run, actor: Actor): string {
  const kindOf = ({ task, occurrence }: Actor): string =>
    occurrence?.kind ?? (entryTasks.has(task!) ? "module" : "task");
  if (actor.task === run.main && actor.task !== null) return "main";
  const alike = run.all.filter(
    (other) => kindOf(other) === kindOf(actor) && (other.task === null || other.task !== run.main),
  );
  return `${kindOf(actor)} ${alike.indexOf(actor) + 1}`;
}

/** For a step inside the standard library, the program's call of it. */
export function siteInProgram(site: Site): Site {
  return (site.startsWith("ame-lang/") && r.task?.caller) || site;
}

/** The text from a site to the end of its line. */
function textAt({ stage }: Run, site: Site): string {
  const [, file, line, column] = /^(.*):(\d+):(\d+)$/s.exec(site) ?? [];
  return stage.linesOf(file)[Number(line) - 1]?.slice(Number(column) - 1) ?? "";
}

/** A variable's name, or a path such as `account.balance`, taken from the source at `site`. Null for a method. */
export function locationName(run: Run, target: object, key: unknown, site: Site): string | null {
  const plain = describeLocation(target, key);
  if (plain === null || target instanceof Cell || target instanceof ModuleVariable) return plain;
  const actor = run.all.find(({ task }) => task === target);
  if (actor !== undefined) return `${actorName(run, actor)}.${String(key)}`;
  const name = key instanceof Field ? key.name : key;
  const isWord = typeof name === "string" && /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
  const keyed = target instanceof Map || target instanceof Set;
  const whole = key === ALL || key === KEYS;
  const suffix = whole ? "" : isWord && !keyed ? `.${name}` : `[${brief(name)}]`;
  // `a.b[i].c` has the receivers `a`, `a.b` and `a.b[i]`.
  const links =
    /^(?:\+\+|--)?([\w$]+(?:\??\.#?[\w$]+|\[[^[\]]*\])*)/.exec(textAt(run, site))?.[1].split(/(?=\?\.|(?<!\?)\.|\[)/) ??
    [];
  const at = links.findIndex((link, index) => index > 0 && link.replace("?", "") === suffix);
  const receiver = links.slice(0, at > 0 ? at : -1).join("");
  return (receiver || /^[^.[]*/.exec(plain)![0]) + suffix;
}
