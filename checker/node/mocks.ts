// `--mock SPECIFIER=FILE`: imports that get another file.
import { realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { readSource } from "../../compiler/base/host.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import type { Sources } from "../../integrations/sources.js";

export interface MockOptions {
  /** Files that stand in for imports, by specifier. Paths start from the working directory. */
  mock?: Record<string, string>;
}

const nameOf = (specifier: string): string =>
  isBuiltin(specifier) ? specifier.replace(/^(node:)?/, "node:") : specifier;
const isPath = (specifier: string): boolean => /^(\.\.?)?[\\/]/.test(specifier);

export class Mocks {
  private readonly mocks: { specifier: string; original?: string; file: string; used: boolean }[];
  private readonly locate: Sources["locate"];

  /** The compiler has to be told too, since a stand-in may wait where the original does not. */
  constructor(given: Record<string, string>, entry: string, sources: Sources) {
    this.locate = sources.locate.bind(sources);
    this.mocks = Object.entries(given).map(([specifier, file]) => {
      readSource(file);
      const from = [`${process.cwd()}/-`, entry];
      const original = isPath(specifier) ? from.map((it) => this.locate(specifier, it)).find(Boolean) : undefined;
      return { specifier, original, file: realpathSync(file), used: false };
    });
    if (this.mocks.length !== 0) sources.locate = (...link) => this.find(...link) ?? this.locate(...link);
  }

  /** A stand-in's own import gets the original. */
  find(specifier: string, importer: string): string | undefined {
    const mock = this.mocks.find(({ specifier: name, original, file }) => {
      if (file === importer) return false;
      return original ? original === this.locate(specifier, importer) : nameOf(name) === nameOf(specifier);
    });
    if (mock !== undefined) mock.used = true;
    return mock?.file;
  }

  /** A misspelt specifier would leave the real thing in place without a word. */
  checkAllUsed(): void {
    const { specifier } = this.mocks.find(({ used }) => !used) ?? {};
    if (specifier === undefined) return;
    throw new CommandError(
      `Nothing imports "${specifier}", so it cannot be mocked. Spell it as its import does.`,
      EXIT.usage,
    );
  }
}
