import { createRequire } from "node:module";
import { join } from "node:path";
import type Api from "typescript";

export type TypeScript = typeof Api;

/**
 * The TypeScript that the project in `folder` has installed, or else this package's own. Before 5.0 it cannot resolve
 * modules as needed here, and from 7.0 it has no API in JavaScript. An `import` would first scan its 9 MB for names.
 */
export function typescriptFor(folder: string): TypeScript {
  const theirs = createRequire(join(folder, "package.json"));
  try {
    if (/^[56]\./.test(theirs("typescript/package.json").version)) return theirs("typescript");
  } catch {
    // It has none.
  }
  return createRequire(import.meta.url)("typescript");
}
