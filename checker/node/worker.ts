// The thread in which a search runs.
import { parentPort, workerData } from "node:worker_threads";
import { search, type Program, type Progress, type SearchOptions } from "../search/index.js";
import type { ExploreResult } from "../search/result.js";
import { keepGlobals } from "./globals.js";
import { catchStrayErrors, containProcess, node, useStoreFirst, writeInRun } from "./surroundings.js";
import { loadFetch, watchGlobals } from "./watched.js";

export type Message = { progress: Progress } | { result: ExploreResult } | { fault: unknown };

const { program, options, argv } = workerData as { program: Program; options: SearchOptions; argv: string[] };
const post = (message: Message): void => parentPort!.postMessage(message);

for (const stream of [process.stdout, process.stderr]) stream.write = writeInRun;
// Node prints some warnings only once.
process.removeAllListeners("warning");
process.argv = argv;
process.setSourceMapsEnabled(true);
await useStoreFirst(program);
catchStrayErrors();
const isPlain = Object.keys(program.uncompiled ?? {}).length !== 0;
if (isPlain && /\b(Response|Request|Headers|FormData)\b/.test(program.code)) await loadFetch();
if (isPlain) watchGlobals();
/** The explorer's own turns are immediates, and it reports through a port. */
const lingering = (): string | undefined =>
  process.getActiveResourcesInfo().find((kind) => kind !== "Immediate" && kind !== "MessagePort");
// The files of this thread's own modules may still be closing.
while (isPlain && lingering() !== undefined) await new Promise(setImmediate);
let whenDry = (): void => {};
process.on("beforeExit", () => whenDry());
const dry = (): Promise<void> => new Promise((resolve) => (whenDry = resolve));
try {
  const [contained] = containProcess();
  const restoreGlobals = keepGlobals(isPlain ? program.code : "");
  const afresh = (): void => (contained.afresh!(), restoreGlobals());
  const surroundings = { ...node, ...contained, afresh, dry, ...(isPlain ? { lingering } : {}) };
  post({ result: await search(program, options, { ...surroundings, onProgress: (progress) => post({ progress }) }) });
} catch (fault) {
  post({ fault });
}
