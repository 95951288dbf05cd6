import type { Mark, Slot } from "../memory/transaction.js";
import type { ModeName } from "../mode-names.js";
import { ameError } from "../errors.js";
import type { Site, Via } from "./registers.js";
import type { Task } from "./task.js";

/** Runs tasks. The lean machine runs whole fragments; the stepped one runs single steps, by the rules of a mode. */
export interface Machine {
  /** Runs a task that the scheduler chose, until it stops or is switched out. */
  run(task: Task): void;
  /** Whether control may go back to the event loop now. */
  mayRest(): boolean;
  /** Whether the current task has to be switched out before its next step. */
  preempts(via: Via): boolean;
  /** Comes before a location is looked at for a write, so that locks and conflicts are dealt with first. */
  prepare(target: object, key: unknown): void;
  read(target: object, key: unknown): void;
  /** A write that the log's fast path did not take. */
  write(slot: Slot, target: object, key: unknown, state: unknown): void;
  /** A change that the runtime itself makes outside any fragment, and that counts as committed. */
  announce(target: object, key: unknown): void;
  /** Starts a fragment beneath frames that cannot be suspended, so it can neither wait nor run again. */
  open(site: Site): void;
  /** Commits what `open` started. */
  close(): void;
  /** Undoes a nested transaction. May suspend. */
  undo(mark: Mark, via: Via): unknown;
  /** Makes sure that the current fragment will not have to run again because of a conflict. */
  secure(): void;
  /** Leaves no fragment that has used one of these objects half done, where fragments can be. */
  evict?(isOne: (target: object) => boolean): void;
}

/** The lean machine installs itself, and stepped code replaces it. */
export let machine: Machine;

export const settings = { mode: null as ModeName | null, modeSite: "", strict: false, checked: false };

export function useMachine(next: Machine): void {
  machine = next;
}

export function claimMode(mode: ModeName, site: Site): void {
  if (settings.mode === null) {
    settings.mode = mode;
    settings.modeSite = site;
  } else if (settings.mode !== mode) {
    throw ameError("mixed-modes", [site, settings.modeSite], mode, settings.mode);
  }
}
