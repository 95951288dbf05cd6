// A schedule as text: `v1.MODE.PROGRAM.CHOICES[.SEED]`, where CHOICES is such as `0-1x3-2`. In a mode other
// than strong, CHOICES starts with `whole-` if each fragment is one move.
import { MODE_NAMES, type ModeName } from "../../runtime/base/mode-names.js";
import { Digest } from "./digest.js";
import type { Program } from "./program.js";

interface Schedule {
  mode: ModeName;
  /** A hash of the program's text. */
  program: string;
  /** Who moves, each by its position among the tasks and timers of the run, and how many times. */
  choices: [actor: number, times: number][];
  /** Each fragment is one move. */
  serial: boolean;
  /** For `Math.random`. */
  seed: number;
}

export class ScheduleError extends Error {}

/** Names and line ends do not count, so that a schedule holds in another folder and on another system. */
export function hashProgram({ sources }: Program): string {
  const digest = new Digest();
  for (const text of Object.values(sources)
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

export function formatSchedule({ mode, program, choices, serial, seed }: Schedule): string {
  const list = choices.map(([actor, times]) => (times === 1 ? actor : `${actor}x${times}`)).join("-");
  return [
    "v1",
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
  if (/^v\d+$/.test(version) && version !== "v1") {
    throw new ScheduleError(`The schedule is in format ${version}, and this ame reads v1. Explore the program again.`);
  }
  const list = moves.replace(/^whole-/, "");
  const entries = list === "none" ? [] : list.split("-");
  const wellFormed = entries.every((entry) => /^\d+(x[1-9]\d*)?$/.test(entry)) && /^\d+$/.test(seed);
  if (version !== "v1" || !MODE_NAMES.includes(mode as ModeName) || !wellFormed || extra !== undefined) {
    throw new ScheduleError("That is not a schedule. Copy a whole one from what ame explore prints.");
  }
  const choices = entries.map((entry): [number, number] => [parseInt(entry, 10), Number(entry.split("x")[1] ?? 1)]);
  return { mode: mode as ModeName, program, choices, serial: mode === "strong" || list !== moves, seed: Number(seed) };
}
