import type { Entry } from "./entry.js";

/** Finding and loading a program's modules. */
export const LOADING = {
  "bad-settings": {
    severity: "error",
    message: (reason: string) => `The \`ame\` key of this package.json is wrong. ${reason}`,
    help: 'Write it as `"ame": { "mode": "strong", "include": ["immer"] }`.',
  },
  "include-path-not-found": {
    severity: "warning",
    message: (path: string) => `There is nothing at "${path}", which is given to \`--include\`.`,
    help: "A path is relative to the working directory, or to the package.json that it is in.",
  },
  "dependency-not-compiled": {
    severity: "warning",
    message: (reason: string) => `An included package depends on this file, which stays a library. ${reason}`,
    help: "Its writes are not undone. Call it after the fragment's last block, or in `afterCommit`.",
  },
  "require-of-module": {
    severity: "error",
    message: (specifier: string) =>
      `Under \`require\`, this version of Node cannot compile "${specifier}", which leads to a circle of imports or a query.`,
    help: "Load it with `import()`, or use a current release of Node 22 or later.",
  },
} satisfies Record<string, Entry>;
