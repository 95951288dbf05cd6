// The first thing that a compiled module runs.
import { OUTPUT_FORMAT } from "../base/contract.js";
import { ameError } from "../base/errors.js";
import type { Site } from "../base/values.js";
import type { Callable } from "../tasks/frames.js";
import { main as runMain, type ModuleOptions } from "../tasks/modules.js";

export function main(body: Callable, site: Site, options: ModuleOptions & { format?: number }): unknown {
  if (options.format !== OUTPUT_FORMAT) throw ameError("stale-output", [site]);
  return runMain(body, site, options);
}
