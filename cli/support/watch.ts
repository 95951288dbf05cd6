import { statSync } from "node:fs";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { displayPath } from "../../compiler/base/host.js";
import { printError } from "../../integrations/print.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { diagnosticsOf, reportFailure } from "../../integrations/failure.js";

const POLL_MS = 150;

function changeTime(file: string): number | undefined {
  try {
    return statSync(file).ctimeMs;
  } catch {
    return undefined;
  }
}

/**
 * Waits until one of the files has changed since the time `since`. Polling sees what change events miss: an editor
 * that saves by renaming, a file that does not exist yet, and a mounted folder.
 */
export async function nextChange(files: () => Iterable<string>, since: number): Promise<void> {
  const seen = new Map<string, number | undefined>();
  for (; ; await sleep(POLL_MS)) {
    for (const file of files()) {
      if (/[\\/]node_modules[\\/]/.test(file)) continue;
      const time = changeTime(file);
      const changed = seen.has(file)
        ? seen.get(file) !== time
        : time !== undefined && time >= since && time <= Date.now();
      if (changed) return printError(`${displayPath(file)} changed.`);
      seen.set(file, time);
    }
  }
}

/** Builds once, or again after each change to a file that `build` has added to its argument. */
export async function buildOrWatch(
  watch: boolean | undefined,
  build: (files: Set<string>) => Promise<void>,
): Promise<void> {
  const files = new Set<string>();
  if (!watch) return build(files);
  for (;;) {
    const since = Date.now();
    try {
      await build(files);
      printError("Built. Watching for changes.");
    } catch (error) {
      if (reportFailure(error) === EXIT.usage) process.exit(EXIT.usage);
      for (const { file } of diagnosticsOf(error) ?? []) files.add(resolve(file));
      printError("Failed. Watching for changes.");
    }
    await nextChange(() => files, since);
  }
}
