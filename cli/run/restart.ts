// ame run --watch
import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { printError } from "../../integrations/print.js";
import { nextChange } from "../support/watch.js";

const GRACE_MS = 2000;

async function stop(child: ChildProcess): Promise<void> {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.removeAllListeners("exit");
  child.kill();
  const timer = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
  await once(child, "exit");
  clearTimeout(timer);
}

/** Runs this same command in a child, which lists the files it loads. */
export async function runOnEachChange(file: string): Promise<never> {
  const folder = mkdtempSync(join(tmpdir(), "ame-"));
  const fileList = join(folder, "files");
  const [main, , ...flags] = process.argv.slice(1);
  let child: ChildProcess;
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    process.on(signal, () => void stop(child).then(() => process.exit(128 + constants.signals[signal])));
  }
  for (;;) {
    const since = Date.now();
    writeFileSync(fileList, `${resolve(file)}\n`);
    child = spawn(process.execPath, [...process.execArgv, main, "run", "--file-list", fileList, ...flags], {
      stdio: "inherit",
    });
    child.on("exit", (code, signal) =>
      printError(`Ended with ${signal ?? `exit code ${code}`}. Watching for changes.`),
    );
    await nextChange(() => readFileSync(fileList, "utf8").split("\n").filter(Boolean), since);
    await stop(child);
  }
}
