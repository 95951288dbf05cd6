// What scripts/bundle-loader.mjs makes into one file, for compiler.ts to load.
export { separationWarning } from "../compiler/analyze/separation/index.js";
export { compile } from "../compiler/index.js";
