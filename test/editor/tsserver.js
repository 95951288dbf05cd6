// Talks to TypeScript's own server, as an editor does for .ts files.
import { fork } from "node:child_process";
import { createRequire } from "node:module";
import { onTestFinished } from "vitest";

/** Opens a file, and gives a function that sends a request about it. */
export function openInTsServer(file, { typescript = "typescript", flags = [] }) {
  const script = createRequire(import.meta.url).resolve(`${typescript}/lib/tsserver.js`);
  const child = fork(script, ["--useNodeIpc", "--disableAutomaticTypingAcquisition", ...flags], { execArgv: [] });
  onTestFinished(() => void child.kill());
  const pending = [];
  child.on("message", ({ request_seq, body }) => pending[request_seq]?.(body));
  const send = (command, more) =>
    new Promise((resolve) =>
      child.send({ seq: pending.push(resolve) - 1, type: "request", command, arguments: { file, ...more } }),
    );
  void send("open");
  return send;
}

/** A project in which app.ts has one error, if the types of its .ame imports are seen. */
export function typedProject(plugins) {
  const compilerOptions = { strict: true, module: "nodenext", lib: ["es2023"], types: [], plugins };
  return {
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "jobs.ame": "atomic {} orElse {}\nexport const start = (n: number) => async { yield; return n; };\n",
    "plain.ame": "export class Box { constructor() { this.size = 1; } }\n",
    "user.ame": 'import { start } from "./jobs.ame";\nasync start(2);\n',
    "app.ts": `import { start } from "./jobs.ame";
import { Box } from "./plain.ame";
export const text: string = start(new Box().size).value;
`,
  };
}
