// `ame-lang/threads`.
import { r } from "../memory/registers.js";
import { createInHeap } from "./blocks.js";
import { Workers } from "./crew.js";
import { setHeapSize } from "./layout.js";
import { countCores } from "./platform.js";
import { crews } from "./pool.js";
import { storage } from "./values.js";

export * from "./api.js";

/** Sets the size of the shared heap, before its first use. The default is 256 MiB. */
export function reserveHeap(bytes: number): void {
  r.ame$ = 0;
  setHeapSize(bytes);
}

storage.create = createInHeap;
crews.cores = countCores();
crews.hire = (module, threads, site) => new Workers(module, threads, site);
