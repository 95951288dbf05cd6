import { createRequire } from "node:module";
import type TypeScript from "typescript";

// An `import` would first scan its 9 MB for export names.
export const ts: typeof TypeScript = createRequire(import.meta.url)("typescript");
