import type { Entry } from "./entry.js";

/** What follows from the rules, and is seldom what was meant. */
export const MISTAKES = {
  "wait-for-own-timer": {
    severity: "warning",
    message: () => "This waits for a timer made in the same fragment, which does not start until the fragment commits.",
    help: "Use `withTimeout(ms, fn)` or `sleep(ms)`, or put a `yield` between the timer and the wait.",
  },
  "wait-for-own-value": {
    severity: "warning",
    message: (location) =>
      `This never sees \`${location}\` change: a blocked fragment runs again from its start, and reads the old value anew.`,
    help: "Use `changed(() => …)`, or put a `yield` between the read and the wait.",
  },
  "wait-for-outside": {
    severity: "warning",
    message: (call) => `This may never wake: nothing tells a blocked task when \`${call}\` would give another result.`,
    help: "Use `withTimeout(ms, fn)`, or test it in a loop with `sleep(ms)`.",
  },
  "clean-up-skipped": {
    severity: "warning",
    message: (taken) =>
      `A cancellation can skip this \`finally\`: it is thrown at the commit between \`${taken}\` and the \`try\`.`,
    help: "Use `Semaphore#use(fn)` for a permit. Otherwise start the `try` before that commit.",
  },
  "async-call-under-or-else": {
    severity: "warning",
    message: (call) =>
      `If \`${call}\` blocks, \`orElse\` is not tried: an async function goes on as a task, and its caller does not wait.`,
    help: "Make it a plain function, or choose between async functions with `race(…)` or `withTimeout(ms, fn)`.",
  },
  "legacy-match": {
    severity: "warning",
    message: (name) => `\`${name}\` is shared by all tasks, and is not rolled back, so it may be of another match.`,
    help: "Use the result of `exec` or `match`.",
  },
} satisfies Record<string, Entry>;
