import { ameError } from "../base/errors.js";
import type { ModeName } from "../base/mode-names.js";
import type { Site } from "../base/values.js";
import type { Via } from "../memory/registers.js";
import { supervisor, type Supervisor } from "../memory/supervisor.js";
import type { Mark } from "../memory/transaction.js";
import { schedule } from "./loop.js";
import { monitor } from "./monitor.js";
import type { Task } from "./task.js";

/** Runs tasks. The lean machine runs whole fragments; the stepped one runs single steps, by the rules of a mode. */
export interface Machine extends Pick<Supervisor, "prepare" | "read" | "write" | "secure"> {
  /** Runs a task that the scheduler chose, until it stops or is switched out. */
  run(task: Task): void;
  /** Runs at most `count` ready tasks. False if they ran out. */
  runSome(count: number): boolean;
  /** Lets go of what finished fragments left behind. */
  release(): void;
  /** Whether control may go back to the event loop now. */
  mayRest(): boolean;
  /** Whether the current task has to be switched out before its next step. */
  preempts(via: Via): boolean;
  /** A change that the runtime itself makes outside any fragment, and that counts as committed. */
  announce(target: object, key: unknown): void;
  /** Starts a fragment beneath frames that cannot be suspended, so it can neither wait nor run again. */
  open(site: Site): void;
  /** Commits what `open` started. */
  close(): void;
  /** Undoes a nested transaction. May suspend. */
  undo(mark: Mark, via: Via): unknown;
  /** Leaves no fragment that has used one of these objects half done, where fragments can be. */
  evict?(isOne: (target: object) => boolean): void;
}

/** The lean machine installs itself, and stepped code replaces it. */
export let machine: Machine;

export const settings = { mode: null as ModeName | null, modeSite: "", strict: false, checked: false };

export function useMachine(next: Machine): void {
  const { prepare, read, write, secure } = (machine = next);
  const born = (object: object): void => monitor?.born?.(object);
  Object.assign(supervisor, { prepare, read, write, secure, born, ready: schedule });
}

export function claimMode(mode: ModeName, site: Site): void {
  if (settings.mode === null) {
    settings.mode = mode;
    settings.modeSite = site;
  } else if (settings.mode !== mode) {
    throw ameError("mixed-modes", [site, settings.modeSite], mode, settings.mode);
  }
}
