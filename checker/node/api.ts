// `ame-lang/explore`: the explorer, for tests.
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { displayPath } from "../../compiler/base/host.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { withSettings, type Options } from "../../integrations/options.js";
import { renderExploration } from "../report/explore.js";
import { replayFlags } from "../report/wording.js";
import type { SearchOptions } from "../search/program.js";
import type { ExploreResult } from "../search/result.js";
import type { MockOptions } from "./mocks.js";
import { exitCodeOf, searchFile } from "./search.js";

export type { Conflict, ExploreResult, Omission, Outcome, Timeline } from "../search/result.js";

export interface ExploreOptions
  extends SearchOptions, MockOptions, Pick<Options, "mode" | "include" | "onAtomicYield" | "strict"> {
  /** What the program sees as `process.argv.slice(2)`. */
  args?: string[];
  /** For a function: runs only this schedule, which an earlier search of it gave. */
  schedule?: string;
}

/** A file, or a function of plain JavaScript, which is called afresh for each schedule. */
export type Subject = string | URL | (() => unknown);

type Rule = [expected: string, accepts: (value: never) => boolean];

const atLeast = (least: number): Rule => [
  `a whole number from ${least}`,
  (n: number) => Number.isSafeInteger(n) && n >= least,
];
/** The compiler checks its own options. */
const ANY: Rule = ["", () => true];
const SWITCH: Rule = ["true or false", (on: unknown) => typeof on === "boolean"];
const isText = (value: unknown): boolean => typeof value === "string";
const RULES: Record<keyof ExploreOptions, Rule> = {
  mode: ANY,
  include: ANY,
  onAtomicYield: ANY,
  strict: ANY,
  args: ["a list of strings", (args: unknown) => Array.isArray(args) && args.every(isText)],
  mock: [
    "an object from specifiers to paths",
    (mock: object) => Object(mock) === mock && Object.values(mock).every(isText),
  ],
  schedule: ["a string", isText],
  search: ["exhaustive, random or pct", (kind: string) => ["exhaustive", "random", "pct"].includes(kind)],
  maxPreemptions: atLeast(0),
  maxSteps: atLeast(1),
  maxRuns: atLeast(1),
  maxSeconds: ["a number above 0", (seconds: unknown) => typeof seconds === "number" && seconds > 0],
  seed: atLeast(0),
  depth: atLeast(1),
  maxLateness: atLeast(0),
  reduction: SWITCH,
  shortCut: SWITCH,
  failFast: SWITCH,
  spuriousAborts: SWITCH,
};
const FOR_FILES = ["mode", "include", "onAtomicYield", "strict", "args", "mock"] as const;

function pathOf(file: string | URL): string {
  return typeof file === "string" && !file.startsWith("file:") ? file : fileURLToPath(file);
}

/** What `ame explore --json` prints. Rejects if the program does not compile. */
export async function explore(subject: Subject, options: ExploreOptions = {}): Promise<ExploreResult> {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name))
      throw new TypeError(`explore has no option "${name}". It takes ${Object.keys(RULES).join(", ")}.`);
    const [expected, accepts] = RULES[name as keyof ExploreOptions];
    if (value !== undefined && !accepts(value as never)) {
      throw new TypeError(`explore's option "${name}" has to be ${expected}, not ${JSON.stringify(value)}.`);
    }
  }
  if (typeof subject === "function") {
    const name = FOR_FILES.find((name) => options[name] !== undefined);
    if (name) throw new TypeError(`explore's option "${name}" is for a file. A function is already loaded.`);
    return (await import("./inline.js")).searchFunction(subject, options, options.schedule);
  }
  if (typeof subject !== "string" && !(subject instanceof URL))
    throw new TypeError("explore takes a path, a URL or a function.");
  if (options.schedule !== undefined) throw new TypeError("To replay a file's schedule, use ame run --schedule.");
  const file = pathOf(subject);
  return searchFile(file, withSettings(options, dirname(file)), { args: options.args });
}

/**
 * Like `explore`, but rejects, with the report as the message, if some schedule fails, blocks for ever or livelocks. So it
 * does if the search left anything out, unless `allowIncomplete` is set.
 */
export async function verify(
  subject: Subject,
  { allowIncomplete, ...options }: ExploreOptions & { allowIncomplete?: boolean } = {},
): Promise<ExploreResult> {
  const result = await explore(subject, options);
  const code = exitCodeOf(result);
  if (code === EXIT.fine || (code === EXIT.incomplete && allowIncomplete)) return result;
  const inline = typeof subject === "function";
  const file = inline ? subject.name || "The function" : displayPath(pathOf(subject));
  const report = renderExploration(result, { file, inline, replayFlags: replayFlags(options) });
  throw Object.defineProperty(new Error(report), "result", { value: result });
}
