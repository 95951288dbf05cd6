// The thread in which a search runs.
import { parentPort, workerData } from "node:worker_threads";
import { printInRun, search, type Program, type Progress, type SearchOptions } from "../search/index.js";
import type { ExploreResult } from "../search/result.js";
import { catchStrayErrors, containProcess, node } from "./surroundings.js";
import { watchGlobals } from "./watched.js";

export type Message = { progress: Progress } | { result: ExploreResult } | { fault: unknown };

const { program, options, argv } = workerData as { program: Program; options: SearchOptions; argv: string[] };
const post = (message: Message): void => parentPort!.postMessage(message);

for (const stream of [process.stdout, process.stderr]) stream.write = (text) => (printInRun(String(text)), true);
process.argv = argv;
process.setSourceMapsEnabled(true);
catchStrayErrors();
const isPlain = Object.keys(program.uncompiled ?? {}).length !== 0;
if (isPlain) watchGlobals();
/** The explorer's own turns are immediates, and it reports through a port. */
const lingering = (): string | undefined =>
  process.getActiveResourcesInfo().find((kind) => kind !== "Immediate" && kind !== "MessagePort");
try {
  const surroundings = { ...node, ...containProcess()[0], ...(isPlain ? { lingering } : {}) };
  post({ result: await search(program, options, { ...surroundings, onProgress: (progress) => post({ progress }) }) });
} catch (fault) {
  post({ fault });
}
