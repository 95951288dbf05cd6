// What scripts/bundle-loader.mjs makes into one file, for compiler.ts to load.
export { separationWarning } from "../compiler/analyze/separation/index.js";
export { compile } from "../compiler/index.js";
export { parse } from "../compiler/parse/index.js";
export { forEachChild } from "../compiler/parse/tree.js";
