// What including a large package costs: a program with one zod schema, beside the same as plain JavaScript.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { BUILD, bundle, CLI, installPeers, race, ROUNDS, table, timed } from "../support.mjs";

const PROGRAM = `import * as z from "zod";
const User = z.object({ name: z.string().min(1), age: z.number().int() });
console.log(User.parse({ name: "Ada", age: 36 }));
`;

installPeers();
const cwd = mkdtempSync(`${BUILD}/zod-`);
try {
  for (const name of ["zod.ame", "zod.mjs"]) writeFileSync(`${cwd}/${name}`, PROGRAM);
  const env = { ...process.env, AME_CACHE: `${cwd}/cache` };
  const start = (...args) => timed(() => execFileSync(process.execPath, args, { cwd, env }));
  const ame = () => start(CLI, "run", "zod.ame", "--include", "zod");
  const first = ame().ms;
  const ms = race({ plain: () => start("zod.mjs"), ame }, ROUNDS * 3);
  const options = { entryPoints: [`${cwd}/zod.mjs`], bundle: true, minify: true, format: "esm", write: false };
  const plainSize = buildSync(options).outputFiles[0].contents.length / 1000;
  const size = statSync(bundle(`${cwd}/zod.ame`, "--include", "zod", "--minify")).size / 1000;
  const rows = [
    ["The first `ame run`, in ms", ms.plain, first],
    ["Later runs, in ms", ms.plain, ms.ame],
    ["The minified bundle, in kB", plainSize, size],
  ];
  table(
    "A program with one zod schema.",
    ["", "Plain JavaScript", "With `--include zod`", "Ratio"],
    rows.map((row) => [...row, row[2] / row[1]]),
  );
} finally {
  rmSync(cwd, { recursive: true });
}
