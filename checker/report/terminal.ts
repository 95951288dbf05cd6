import { DEFAULT_WIDTH, type Style } from "../text/text.js";

/** The style that suits standard output. */
export function terminalStyle(): Required<Style> {
  const { stdout, env } = process;
  const color = env.FORCE_COLOR ? env.FORCE_COLOR !== "0" : stdout.isTTY === true && stdout.hasColors();
  return { color: color && !env.NO_COLOR, width: (stdout.isTTY && stdout.columns) || DEFAULT_WIDTH };
}
