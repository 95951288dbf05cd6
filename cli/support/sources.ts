import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/** A file itself, or the .ame files under a folder. Each path looked at is added to `watched`. */
export function sourcesIn(path: string, watched = new Set<string>()): string[] {
  watched.add(path);
  if (!existsSync(path) || !statSync(path).isDirectory()) return [path];
  return readdirSync(path, { withFileTypes: true })
    .filter((entry) => (entry.isDirectory() ? !/^(?:\.|node_modules$)/.test(entry.name) : entry.name.endsWith(".ame")))
    .flatMap(({ name }) => sourcesIn(join(path, name), watched));
}
