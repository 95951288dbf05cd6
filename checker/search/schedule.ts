// A schedule as text: `VERSION.MODE.PROGRAM.MOVES[.SEED]`, where MOVES is such as `0-1x3-2c1c0c2`: actors by number, how
// many times each moves, and the choices that it makes. `s` stands for the program's start. In a mode other than strong,
// MOVES starts with `whole-` if each fragment is one move.
//
// v1 has no choices, its hash covers only compiled files, and its awaits and immediates keep no order. A run that means
// the same in both formats is written in v1, which every release reads.
import { MODE_NAMES, type ModeName } from "../../runtime/base/mode-names.js";
import { Digest } from "./digest.js";
import type { Program } from "./program.js";
import type { Run } from "./run.js";

export interface Schedule {
  version: 1 | 2;
  mode: ModeName;
  /** A hash of the program's text. */
  program: string;
  /** The choices that the program makes as it starts. */
  opening: readonly number[];
  /** An actor's number is its position among the tasks and timers of the run. */
  moves: { actor: number; choices: readonly number[]; times: number }[];
  /** Each fragment is one move. */
  serial: boolean;
  /** For `Math.random`. */
  seed: number;
}

export class ScheduleError extends Error {}

/** Names and line ends do not count, so that a schedule holds in another folder and on another system. */
export function hashProgram({ sources, uncompiled }: Program, version: Schedule["version"]): string {
  const digest = new Digest();
  for (const text of Object.values(version === 1 ? sources : { ...sources, ...uncompiled })
    .map((it) => it.replaceAll("\r\n", "\n"))
    .sort())
    digest.text(text);
  return (digest.result() % 36 ** 6).toString(36).padStart(6, "0");
}

/** Runs of equal items. */
export function runsOf<T>(items: T[]): [item: T, times: number][] {
  const runs: [T, number][] = [];
  for (const item of items) {
    if (runs.at(-1)?.[0] === item) runs.at(-1)![1]++;
    else runs.push([item, 1]);
  }
  return runs;
}

export function formatSchedule({ version, mode, program, opening, moves, serial, seed }: Schedule): string {
  const entries = moves.map(
    ({ actor, choices, times }) => [actor, ...choices].join("c") + (times > 1 ? `x${times}` : ""),
  );
  const list = (opening.length === 0 ? entries : [["s", ...opening].join("c"), ...entries]).join("-");
  return [
    `v${version}`,
    mode,
    program,
    (serial && mode !== "strong" ? "whole-" : "") + (list || "none"),
    ...(seed === 0 ? [] : [seed]),
  ].join(".");
}

export function looksLikeSchedule(text: string): boolean {
  return /^v\d+\.[a-z-]+\.\w+\./.test(text);
}

export function parseSchedule(text: string): Schedule {
  const [version, mode, program, moves = "", seed = "0", extra] = text.trim().split(".");
  if (/^v\d+$/.test(version) && !/^v[12]$/.test(version)) {
    throw new ScheduleError(
      `The schedule is in format ${version}, and this ame reads v1 and v2. Explore the program again.`,
    );
  }
  const list = moves.replace(/^whole-/, "");
  const entries = list === "none" ? [] : list.split("-");
  const opening = version === "v2" && /^s(c\d+)+$/.test(entries[0]) ? entries.shift()! : "s";
  const form = version === "v1" ? /^\d+(x[1-9]\d*)?$/ : /^\d+(c\d+)*(x[1-9]\d*)?$/;
  const wellFormed = /^v[12]$/.test(version) && entries.every((entry) => form.test(entry)) && /^\d+$/.test(seed);
  if (!wellFormed || !MODE_NAMES.includes(mode as ModeName) || extra !== undefined) {
    throw new ScheduleError("That is not a schedule. Copy a whole one from what ame explore prints.");
  }
  return {
    version: version === "v1" ? 1 : 2,
    mode: mode as ModeName,
    program,
    opening: opening.split("c").slice(1).map(Number),
    moves: entries.map((entry) => {
      const [move, times = "1"] = entry.split("x");
      const [actor, ...choices] = move.split("c").map(Number);
      return { actor, choices, times: Number(times) };
    }),
    serial: mode === "strong" || list !== moves,
    seed: Number(seed),
  };
}

/** The part of a schedule that says what a run has done. */
export type Script = Pick<Schedule, "version" | "opening" | "moves">;

export function scriptOf({ modern, opening, moves, path, stage }: Run): Script {
  const script: Script = { version: modern && !stage.loose ? 2 : 1, opening: opening.choices, moves: [] };
  moves.forEach((move, at) => {
    if (path[at] === path[at - 1] && move === moves[at - 1]) script.moves.at(-1)!.times++;
    else script.moves.push({ actor: path[at].number, choices: move.choices, times: 1 });
  });
  return script;
}
