// `ame-lang/explore`: the explorer, for tests.
import { fileURLToPath } from "node:url";
import { displayPath } from "../../compiler/base/host.js";
import { EXIT } from "../../integrations/exit-codes.js";
import type { Options } from "../../integrations/options.js";
import { renderExploration } from "../report/explore.js";
import { replayFlags } from "../report/wording.js";
import type { SearchOptions } from "../search/program.js";
import type { ExploreResult } from "../search/result.js";
import { exitCodeOf, searchFile } from "./search.js";

export type { Conflict, ExploreResult, Omission, Outcome, Timeline } from "../search/result.js";

export interface ExploreOptions extends SearchOptions, Pick<Options, "mode" | "include" | "onAtomicYield" | "strict"> {
  /** What the program sees as `process.argv.slice(2)`. */
  args?: string[];
}

type Rule = [expected: string, accepts: (value: never) => boolean];

const atLeast = (least: number): Rule => [
  `a whole number from ${least}`,
  (n: number) => Number.isSafeInteger(n) && n >= least,
];
/** The compiler checks its own options. */
const ANY: Rule = ["", () => true];
const RULES: Record<keyof ExploreOptions, Rule> = {
  mode: ANY,
  include: ANY,
  onAtomicYield: ANY,
  strict: ANY,
  args: ["a list of strings", (args: unknown) => Array.isArray(args) && args.every((arg) => typeof arg === "string")],
  search: ["exhaustive, random or pct", (kind: string) => ["exhaustive", "random", "pct"].includes(kind)],
  maxPreemptions: atLeast(0),
  maxSteps: atLeast(1),
  maxRuns: atLeast(1),
  maxSeconds: ["a number above 0", (seconds: unknown) => typeof seconds === "number" && seconds > 0],
  seed: atLeast(0),
  depth: atLeast(1),
  reduction: ["true or false", (on: unknown) => typeof on === "boolean"],
};

function pathOf(file: string | URL): string {
  return typeof file === "string" && !file.startsWith("file:") ? file : fileURLToPath(file);
}

/** What `ame explore --json` prints. Rejects if the program does not compile. */
export async function explore(file: string | URL, options: ExploreOptions = {}): Promise<ExploreResult> {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, name))
      throw new TypeError(`explore has no option "${name}". It takes ${Object.keys(RULES).join(", ")}.`);
    const [expected, accepts] = RULES[name as keyof ExploreOptions];
    if (value !== undefined && !accepts(value as never)) {
      throw new TypeError(`explore's option "${name}" has to be ${expected}, not ${JSON.stringify(value)}.`);
    }
  }
  return searchFile(pathOf(file), options, { args: options.args });
}

/**
 * Like `explore`, but rejects, with the report as the message, if some schedule fails, blocks for ever or livelocks. So it
 * does if the search left anything out, unless `allowIncomplete` is set.
 */
export async function verify(
  file: string | URL,
  { allowIncomplete, ...options }: ExploreOptions & { allowIncomplete?: boolean } = {},
): Promise<ExploreResult> {
  const result = await explore(file, options);
  const code = exitCodeOf(result);
  if (code === EXIT.fine || (code === EXIT.incomplete && allowIncomplete)) return result;
  const report = renderExploration(result, { file: displayPath(pathOf(file)), replayFlags: replayFlags(options) });
  throw Object.defineProperty(new Error(report), "result", { value: result });
}
