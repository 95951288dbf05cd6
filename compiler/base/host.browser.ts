// Stands in for host.ts where there is no file system, as in the playground.
import type { Host } from "./options.js";

export function displayPath(filename: string): string {
  return filename;
}

export const diskHost: Host = {
  resolve: () => undefined,
  read(filename) {
    throw new Error(`There is no file system to read ${filename} from.`);
  },
};
