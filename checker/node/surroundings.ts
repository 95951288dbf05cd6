// What the explorer gets from Node.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { promiseHooks } from "node:v8";
import { displayPath } from "../../compiler/base/host.js";
import { timerPromises, timers } from "../search/environment.js";
import { failRun } from "../search/index.js";
import type { Surroundings } from "../search/stage.js";

const require = createRequire(import.meta.url);
const VIRTUAL: Record<string, object> = { timers, "timers/promises": timerPromises };

export const node: Surroundings = {
  require(specifier) {
    const virtual = VIRTUAL[specifier.replace(/^node:/, "")];
    return virtual ? { ...require(specifier), ...virtual } : require(specifier);
  },
  watchPromises: (made) => promiseHooks.onInit(made) as () => void,
  siteOf(error) {
    const stack = error instanceof Error ? String(error.stack) : "";
    const [, file, place] = /^\s+at (?:.*? \(|async )?(.+?\.ame)(:\d+:\d+)\)?$/m.exec(stack) ?? [];
    return file && displayPath(file.startsWith("file:") ? fileURLToPath(file) : file) + place;
  },
};

/** Makes an error that nothing catches end the run, and not the thread. Gives a function that stops that. */
export function catchStrayErrors(): () => void {
  process.setSourceMapsEnabled(true);
  process.on("unhandledRejection", failRun).on("uncaughtException", failRun);
  return () => void process.off("unhandledRejection", failRun).off("uncaughtException", failRun);
}
