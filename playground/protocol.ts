// What the page asks of its workers.
import type { ExploreResult } from "../checker/search/result.js";
import type { Separation } from "../checker/report/promises.js";
import type { Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import type { ModeName } from "../runtime/base/mode-names.js";

export const FILENAME = "main.ame";

export interface Answers {
  /** There is no code if there is an error. */
  compile: { code?: string; diagnostics: Diagnostic[] };
  explore: ExploreResult;
  separation: Separation;
}

export interface Request<Job extends keyof Answers = keyof Answers> {
  job: Job;
  source: string;
  mode: ModeName;
}

export type Reply = { answer: Answers[keyof Answers] } | { failure: string };
