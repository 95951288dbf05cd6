import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { bundle, figure, node, plain, race, table } from "../support.mjs";

function compare(label, name, flags, ...args) {
  const files = [plain(name), bundle(`programs/${name}.ame`, ...flags)];
  const ms = race({ plain: () => node(files[0], ...args), strong: () => node(files[1], ...args) });
  return [label, ms.plain, ms.strong, ms.strong / ms.plain];
}

const large = createRequire(import.meta.url).resolve("@babel/parser");
table(
  "Ordinary code, in milliseconds.",
  ["Program", "Plain JavaScript", "strong", "Ratio"],
  [
    compare(
      `acorn parses ${figure(statSync(large).size / 1000)} kB in \`atomic\``,
      "parse",
      ["--include", "acorn"],
      large,
    ),
    compare("A numeric loop over locals", "numeric", []),
  ],
);
