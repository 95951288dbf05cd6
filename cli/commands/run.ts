import { realpathSync } from "node:fs";
import { runMain } from "node:module";
import { pathToFileURL } from "node:url";
import { Option, type Command } from "commander";
import { readSource } from "../../compiler/base/host.js";
import { instrumentationOf } from "../../compiler/base/options.js";
import { installLoader } from "../../integrations/loader/install.js";
import { compileOptions, type Options } from "../../integrations/options.js";
import { nearestManifest } from "../../integrations/packages.js";
import { reportUncaughtErrors } from "../run/uncaught.js";
import { passLoaderToWorkers } from "../run/workers.js";
import { warnAboutIncludes } from "../support/includes.js";
import { mockOption } from "../support/mock-option.js";
import { addCompileOptions, includeOption, wholeNumber } from "../support/options.js";

interface Flags extends Options {
  seed?: number;
  schedule?: string;
  mock?: Record<string, string>;
  history?: string;
  watch?: boolean;
  fileList?: string;
}

function mayBeCommonJs(file: string): boolean {
  return file.endsWith(".cjs") || (file.endsWith(".js") && nearestManifest(file)?.type !== "module");
}

async function run(file: string, args: string[], flags: Flags, command: Command): Promise<void> {
  if (flags.watch && !flags.fileList) return (await import("../run/restart.js")).runOnEachChange(file);
  // A file that cannot be read is reported before a thread is started for it.
  readSource(file);
  const entry = realpathSync(file);
  const options = compileOptions(flags);
  if (flags.history !== undefined) (await import("../run/record.js")).recordHistory(flags.history);
  if (flags.schedule !== undefined) {
    process.argv = [process.execPath, entry, ...args];
    if (command.getOptionValueSource("mode") !== "cli") options.mode = undefined;
    return (await import("../run/replay.js")).replayFile(entry, flags.schedule, { ...options, mock: flags.mock });
  }
  if (flags.mock) command.error("error: option '--mock' is for a replay, and needs '--schedule'");
  if (flags.seed !== undefined || flags.history !== undefined) options.instrumentation = "stepped";

  warnAboutIncludes(entry, options);
  // Once the loader is installed, each of the runtime's files would cost two round trips to its thread.
  await import(`../../runtime/entries/${instrumentationOf(options) === "lean" ? "strong" : "stepped"}.js`);
  await installLoader({ options, entry, fileList: flags.fileList });
  passLoaderToWorkers(options);
  if (flags.seed !== undefined) (await import("../../runtime/stepped/schedulers.js")).useSeed(flags.seed);
  process.argv = [process.execPath, entry, ...args];
  reportUncaughtErrors();
  // Only this makes a CommonJS file `require.main`. It runs from the event loop, so that its errors are the program's.
  if (mayBeCommonJs(entry)) return void setImmediate(runMain, entry);
  // Not awaited: a failure here is the program's, and Node would count a top level that never ends as this command's.
  void import(pathToFileURL(entry).href);
}

export function define(command: Command): void {
  addCompileOptions(command)
    .usage("[options] <file> [-- args...]")
    .argument("<file>", "the program")
    .argument("[args...]", "what the program sees as process.argv.slice(2)")
    .addOption(includeOption())
    .addOption(
      new Option("--seed <n>", "switch tasks at random, repeatably").argParser(wholeNumber).conflicts("schedule"),
    )
    .option("--schedule <schedule>", "replay a schedule from ame explore, given as it is or in a file")
    .addOption(mockOption())
    .option("--history <file>", "record the transactions, for ame audit")
    .option("--watch", "start again when a file changes")
    .addOption(new Option("--file-list <file>").hideHelp())
    .action(run);
}
