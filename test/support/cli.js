// Runs the built command on files in a temporary folder.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const AME = join(ROOT, "dist/cli/main.js");
export const ENVIRONMENT = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined, NODE_OPTIONS: undefined };

/** Gives `{ status, stdout, stderr }`, and never throws for an exit code. */
export function execute(command, args, { cwd = ROOT, env, timeout = 100_000 } = {}) {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...ENVIRONMENT, ...env }, timeout, maxBuffer: 1 << 28 };
    execFile(command, args, options, (error, stdout, stderr) => {
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr });
    });
  });
}

/** `ame("run", "examples/bank.ame")`, in the root of the repository. */
export function ame(...args) {
  return execute(process.execPath, [AME, ...args]);
}

/**
 * A folder with these files, `{ path: content }`, which is removed when the test ends. With `installed`, it has this
 * package in its node_modules.
 */
export function folderWith(files = {}, { installed = false } = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), "ame test-")));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  const folder = {
    path,
    file: (name) => join(path, name),
    read: (name) => readFileSync(join(path, name), "utf8"),
    write(name, content) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), content);
    },
    ame: (...args) => execute(process.execPath, [AME, ...args], { cwd: path }),
    node: (...args) => execute(process.execPath, args, { cwd: path }),
  };
  for (const [name, content] of Object.entries(files)) folder.write(name, content);
  if (installed) {
    mkdirSync(join(path, "node_modules"), { recursive: true });
    symlinkSync(ROOT, join(path, "node_modules/ame-lang"), "junction");
  }
  return folder;
}

/** Runs one source as main.ame. */
export function runSource(source, ...flags) {
  return folderWith({ "main.ame": source }).ame("run", "main.ame", ...flags);
}
