import type { Command } from "commander";
import { EXIT } from "../../integrations/exit-codes.js";
import { audit } from "../../checker/history/audit.js";
import { withHistory } from "../../checker/history/read.js";
import { wholeNumber } from "../support/options.js";
import { renderAudit } from "../../checker/report/audit.js";
import { terminalStyle } from "../../checker/report/terminal.js";

interface Flags {
  json?: boolean;
  maxSteps?: number;
}

function run(file: string, flags: Flags): void {
  const result = withHistory(file, (json) => audit(json, flags));
  process.stdout.write(flags.json ? `${JSON.stringify(result)}\n` : renderAudit(result, { file, ...terminalStyle() }));
  const verdicts = [result.strictlySerializable, result.tms, result.opaque];
  if (verdicts.includes(false)) process.exitCode = EXIT.failed;
  else if (verdicts.includes("unknown") || result.truncated) process.exitCode = EXIT.incomplete;
}

export function define(command: Command): void {
  command
    .argument("<file>", "a history in JSON, from ame run --history or any other source")
    .option("--json", "print the verdicts and their evidence as JSON")
    .option("--max-steps <n>", "bound each search (default: 5,000,000 and 50 for each event)", wholeNumber)
    .action(run);
}
