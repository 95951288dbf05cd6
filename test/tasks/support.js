import { fork } from "node:child_process";
import { once } from "node:events";
import { afterAll, expect, test } from "vitest";
import { ENVIRONMENT } from "../support/cli.js";

const RETRYING_MODES = ["strong", "weak-rollback", "optimistic", "buffered"];
export const IN_ORDER = RETRYING_MODES.map((mode) => ({ mode }));
/** More seeds make a longer hunt: `SEEDS=20 npx vitest run test/tasks`. */
const SEEDS = Number(process.env.SEEDS ?? 0);
let turn = 0;

/** Every mode in order, and seeded runs. To keep the suite quick, the tests take turns at the seeded modes. */
export function everywhere() {
  const count = SEEDS * RETRYING_MODES.length || 1;
  return [...IN_ORDER, ...Array.from({ length: count }, () => ({ mode: RETRYING_MODES[turn++ % 4], seed: turn }))];
}

let sandbox;
afterAll(() => void sandbox?.kill());

/**
 * Runs a program to its end, and gives `{ stdout, stderr, uncaught, status }`. An uncaught error does not stop it.
 * `plain` is the text of an uncompiled module, which assigns to `exports` and is imported as "plain".
 */
export async function run(source, options) {
  const settings = { env: ENVIRONMENT, execArgv: ["--expose-gc"] };
  sandbox ??= fork(new URL("sandbox.js", import.meta.url), settings);
  sandbox.send({ source: source.replace(/^\n/, ""), mode: "strong", ...options });
  try {
    return (await once(sandbox, "message", { signal: AbortSignal.timeout(20_000) }))[0];
  } catch {
    sandbox.kill("SIGKILL");
    sandbox = undefined;
    throw new Error(`The program did not end with ${JSON.stringify(options)}.`);
  }
}

/** A test that the program prints these lines, and ends well unless `uncaught`, `stderr` or `status` say otherwise. */
export function prints(
  name,
  source,
  lines,
  { under = everywhere(), uncaught = [], stderr = "", status = 0, ...rest } = {},
) {
  test(name, async () => {
    const stdout = lines.map((line) => `${line}\n`).join("");
    for (const options of under) {
      const result = await run(source, { ...rest, ...options });
      expect(result, JSON.stringify(options)).toEqual({ stdout, stderr, uncaught, status });
    }
  });
}
