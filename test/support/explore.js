// Explores a program in this thread, which is much quicker than through the command.
import { link } from "../../dist/checker/search/link.js";
import { node } from "../../dist/checker/node/surroundings.js";
import { compile } from "../../dist/compiler/index.js";
import { search } from "../../dist/checker/search/index.js";

export function programOf(source, mode = "strong") {
  const { code } = compile(source, { mode, filename: "main.ame", instrumentation: "inspectable", entry: true });
  return { mode, code: link(code), sources: { "main.ame": source } };
}

/** A module of plain JavaScript, whose exports are declared with `export const` or `export let`, one to a statement. */
export function plainProgramOf(source) {
  const names = [...source.matchAll(/\bexport (?:const|let) (\w+)/g)].map(([, name]) => name);
  const module = `${source.replace(/\bexport (?=const|let)/g, "")}\nexport { ${names} };`;
  return { mode: "strong", code: link(module), sources: {}, uncompiled: { "main.js": source } };
}

export function exploreSource(source, { mode, ...options } = {}) {
  return search(programOf(source, mode), options, node);
}

/** The outcomes as sorted lines, such as `done x=1 "hello"`. */
export function outcomesOf({ outcomes }) {
  return outcomes.map(lineOf).sort();
}

export function lineOf({ end, exports, output, error }) {
  const values = Object.entries(exports).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return [end, ...values.sort(), ...output.map((line) => JSON.stringify(line)), ...(error ? [error] : [])].join(" ");
}
