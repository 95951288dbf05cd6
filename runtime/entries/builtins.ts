// What only code that uses built-ins calls. Importing it links their tables.
import "../builtins/classify.js";

export { close, done, iterate, keys, next, remove, rest, spread, take } from "../builtins/syntax.js";
export { destructurable, element, elements, restOf } from "../core/patterns.js";
