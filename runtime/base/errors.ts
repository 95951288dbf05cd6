/** Each message gives the cause, then the way out. `%` stands for a detail, and `@` for a site, both in order. */
export const RUNTIME_ERRORS = {
  "wait-in-callback": [
    "Cannot wait at @: the function was called by uncompiled code, such as a timer or sort, or is a getter or a constructor.",
    "Make it an async function, start it as a task with `async f()`, or call it from a loop.",
  ],
  "yield-under-native-frame": [
    "Cannot yield at @: a native frame (such as sort, a getter or a constructor) cannot be suspended.",
    "Use a loop or a plain call in its place, or move the yield out.",
  ],
  "yield-under-atomic": [
    "The yield at @ would split the atomic block at @.",
    "Move the yield out of the block, or choose another response with --on-atomic-yield.",
  ],
  "wait-in-synchronous-module": [
    "Cannot wait at @: the compiler saw no wait in the top level of @, so its importers would not wait.",
    "Add a `yield` to that top level.",
  ],
  "block-after-irrevocable": [
    "The fragment has to block at @, but what it did at @ cannot be undone.",
    "Block first, put a `yield` between the two, or move the effect into `afterCommit`.",
  ],
  "log-limit": [
    "The fragment has to be undone at @, but it wrote more than % locations, the limit of the undo log.",
    "Split the work with `yield`, or block before writing.",
  ],
  "block-without-log": [
    "The fragment has to block at @, but stopped its undo log before that module was loaded.",
    "Put a `yield` after loading it.",
  ],
  "stale-output": ["@ was compiled by another version of ame-lang.", "Compile it again."],
  "mixed-modes": ["@ was compiled in % mode, and @ in % mode.", "Compile every module of a program in one mode."],
} satisfies Record<string, [cause: string, help: string]>;

export class AmeError extends Error {
  override name = "AmeError";

  constructor(
    readonly code: string,
    message: string,
    /** `file:line:column` of each place that the message names. */
    readonly sites: string[],
  ) {
    super(message);
  }
}

/** Fills in a catalogue entry. Optional parts of the runtime keep their own, so that bundles hold only what they use. */
export function errorFrom(code: string, entry: string[], sites: string[], details: string[]): AmeError {
  let site = 0;
  let detail = 0;
  const message = entry.join(" ").replace(/[@%]/g, (mark) => (mark === "@" ? sites[site++] : details[detail++]));
  // The runtime's own frames would crowd the program's calls out of V8's usual ten.
  const { stackTraceLimit } = Error;
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit + 30);
  const error = new AmeError(code, message, sites);
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  return error;
}

export function ameError(code: keyof typeof RUNTIME_ERRORS, sites: string[], ...details: string[]): AmeError {
  return errorFrom(code, RUNTIME_ERRORS[code], sites, details);
}
