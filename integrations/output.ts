import { chmodSync, mkdirSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { displayPath } from "../compiler/base/host.js";
import { EXIT } from "./exit-codes.js";
import { CommandError } from "./failure.js";

const REASONS: Record<string, string> = {
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is a file",
  EEXIST: "a part of its path is a file",
  EACCES: "permission is denied",
  ENOSPC: "the disk is full",
};

/** Writes each file beside its place and only then moves them all there, so a failure leaves the old ones whole. */
export function writeOutputs(outputs: Map<string, string | Uint8Array>, inputs: Iterable<string> = []): void {
  const sources = new Set(inputs);
  const staged = new Map<string, string>();
  let current = "";
  try {
    for (const [file, content] of outputs) {
      current = file;
      const old = statSync(file, { throwIfNoEntry: false });
      if (old && !old.isFile()) {
        // A device or a pipe must not be replaced.
        writeFileSync(file, content);
        continue;
      }
      const target = old ? realpathSync(file) : file;
      if (sources.has(target) || target.endsWith(".ame")) {
        throw new CommandError(
          `${displayPath(file)} is a source file. Choose another name for the output.`,
          EXIT.usage,
        );
      }
      mkdirSync(dirname(target), { recursive: true });
      const temporary = `${target}.${process.pid}.tmp`;
      staged.set(temporary, target);
      writeFileSync(temporary, content);
      if (old) chmodSync(temporary, old.mode);
    }
    for (const [temporary, target] of staged) renameSync(temporary, (current = target));
  } catch (error) {
    for (const temporary of staged.keys()) rmSync(temporary, { force: true });
    if (error instanceof CommandError) throw error;
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new CommandError(`Cannot write ${displayPath(current)}: ${REASONS[code] ?? message}.`);
  }
}
