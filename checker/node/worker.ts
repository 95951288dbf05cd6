// The thread in which a search runs.
import { parentPort, workerData } from "node:worker_threads";
import { printInRun, search, type Program, type Progress, type SearchOptions } from "../search/index.js";
import type { ExploreResult } from "../search/result.js";
import { catchStrayErrors, node } from "./surroundings.js";

export type Message = { progress: Progress } | { result: ExploreResult } | { fault: unknown };

const { program, options, argv } = workerData as { program: Program; options: SearchOptions; argv: string[] };
const post = (message: Message): void => parentPort!.postMessage(message);

for (const stream of [process.stdout, process.stderr]) stream.write = (text) => (printInRun(String(text)), true);
process.argv = argv;
catchStrayErrors();
try {
  post({ result: await search(program, options, { ...node, onProgress: (progress) => post({ progress }) }) });
} catch (fault) {
  post({ fault });
}
