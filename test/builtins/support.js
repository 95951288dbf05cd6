import { execute, folderWith } from "../support/cli.js";
import { runCompiled } from "../support/realm.js";

/** The flags of each way to run. A seed switches tasks at random steps, which swaps the log in `buffered`. */
export const RUNS = {
  strong: [],
  optimistic: ["--mode", "optimistic", "--seed", "1"],
  buffered: ["--mode", "buffered", "--seed", "2"],
};

export const SHOW = `
import { inspect } from "node:util";
const show = (value) => inspect(value, { depth: 6, showHidden: true, breakLength: Infinity, compact: true });
`;

/** Keeps the scheduler supplied with another task, so that there is someone to switch to. */
export const BYSTANDER = `
let over = false;
async { while (!over) yield; };
`;

/** `pass(gate())` makes the running fragment block once, and start again. */
export const GATE = `
function gate() {
  const state = { open: false };
  async { for (let i = 0; i < 40; i++) yield; state.open = true; };
  yield;
  return state;
}
const pass = (state) => blockUntil(state.open);
`;

/** The compiler's warnings are left out of `stderr`, since these tests are of the runtime. */
export async function run(source, flags = [], files = {}) {
  const result = await folderWith({ "main.ame": source, ...files }).ame("run", "main.ame", ...flags);
  return { ...result, stderr: result.stderr.replace(/^\S+:\d+:\d+: warning: [^]*?^help: .*\n+/gm, "") };
}

/** The lines that a program prints. It must end well and in silence. */
export async function linesOf(running) {
  const { status, stdout, stderr } = await running;
  if (status !== 0 || stderr !== "") throw new Error(`Exit ${status}\n${stderr}\n${stdout.slice(-500)}`);
  return stdout.split("\n").slice(0, -1);
}

export function runPlain(source) {
  return execute(process.execPath, [folderWith({ "main.mjs": source }).file("main.mjs")]);
}

/** The lines that a program prints in this process. It cannot import, and must end well and in silence. */
export async function linesIn(source, mode = "strong") {
  const seed = RUNS[mode].length === 0 ? undefined : Number(RUNS[mode].at(-1));
  const { output, error, warnings, blocked } = await runCompiled(source, { mode, seed });
  if (error !== undefined || warnings.length > 0 || blocked !== null) throw error ?? new Error(blocked ?? warnings[0]);
  return output;
}
