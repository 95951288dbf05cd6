import { InvalidArgumentError, Option } from "commander";

export function mockOption(): Option {
  return new Option("--mock <specifier=file>", "give this file to whatever imports that; may be repeated").argParser(
    (text, earlier: Record<string, string> = {}) => {
      const [, specifier, file] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
      if (file === undefined) throw new InvalidArgumentError("Write it as in node:fs/promises=./fake-fs.js.");
      return { ...earlier, [specifier]: file };
    },
  );
}
