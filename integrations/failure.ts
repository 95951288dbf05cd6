import type { Diagnostic } from "../compiler/diagnostics/diagnostic.js";
import { printDiagnostics, printError } from "./print.js";
import { EXIT } from "./exit-codes.js";

/** A command that cannot go on throws this. The message gives the cause and the way out. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.failed,
  ) {
    super(message);
  }
}

/** By shape, since an error loses its class on its way from the loader's thread. */
export function diagnosticsOf(error: unknown): Diagnostic[] | undefined {
  const { diagnostics } = Object(error) as { diagnostics?: Diagnostic[] };
  return Array.isArray(diagnostics) && typeof diagnostics[0]?.help === "string" ? diagnostics : undefined;
}

/** Prints why a command failed, and gives the exit code. */
export function reportFailure(error: unknown): number {
  const diagnostics = diagnosticsOf(error);
  const { message = String(error), stack, syscall } = Object(error) as Partial<NodeJS.ErrnoException>;
  if (diagnostics) printDiagnostics(diagnostics);
  else if (error instanceof CommandError || syscall) printError(`error: ${message}`);
  else if (process.env.AME_DEBUG) printError(stack ?? message);
  else printError(`error: ${message}\nThis is a fault in ame itself. Set AME_DEBUG=1 for a stack trace to report.`);
  return error instanceof CommandError ? error.exitCode : EXIT.failed;
}
