// Warnings about code that the runtime cannot see.
import { errorFrom } from "../base/errors.js";
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { boundary } from "../memory/boundary.js";
import { settings } from "./machine.js";

export const UNCOMPILED_ERRORS = {
  "uncompiled-rollback": [
    "A fragment was rolled back after calling uncompiled code at @, whose writes stay and whose reads wake nobody.",
    "% move it into `afterCommit`, or wrap the function in pure() if it changes nothing.",
  ],
};

const warned = new Set<Site>();

/** Warns once for each place where uncompiled code ran, which is the first of the sites. With `strict` it is an error. */
export function warnOnce(code: string, entry: string[], sites: Site[], detail?: string): void {
  if (warned.size === warned.add(sites[0]).size) return;
  const error = errorFrom(code, entry, sites, [
    detail ?? boundary?.adviceFor(sites[0]) ?? "Compile it with --include,",
  ]);
  if (settings.strict) host.fail(error);
  else host.warn(`ame: warning: ${error.message}`);
}

export function warnOfRollback(site: Site): void {
  warnOnce("uncompiled-rollback", UNCOMPILED_ERRORS["uncompiled-rollback"], [site]);
}
