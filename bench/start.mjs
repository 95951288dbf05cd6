// node bench/start.mjs FOLDER
// How long a program that includes zod takes to run, first and later, beside plain Node. FOLDER has zod installed.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { CLI, race, ROUNDS, table, timed } from "./support.mjs";

const PROGRAM = `import { z } from "zod";
const User = z.object({ name: z.string().min(1), age: z.number().int() });
console.log(User.parse({ name: "Ada", age: 36 }));
`;

const installed = resolve(process.argv[2] ?? ".");
if (!existsSync(join(installed, "node_modules/zod"))) {
  console.error("Give a folder in which `npm install zod` has been run.");
  process.exit(2);
}
const cwd = mkdtempSync(join(installed, "start-"));
try {
  for (const name of ["main.ame", "main.mjs"]) writeFileSync(join(cwd, name), PROGRAM);
  const env = { ...process.env, AME_CACHE: join(cwd, "cache") };
  const start = (...args) => timed(() => execFileSync(process.execPath, args, { cwd, env }));
  const ame = () => start(CLI, "run", "main.ame", "--include", "zod");
  const first = ame().ms;
  const ms = race({ plain: () => start("main.mjs"), ame }, ROUNDS * 3);
  table(
    "A program with one zod schema, in milliseconds.",
    ["Plain Node", "First `ame run --include zod`", "Later runs", "Ratio"],
    [[ms.plain, first, ms.ame, ms.ame / ms.plain]],
  );
} finally {
  rmSync(cwd, { recursive: true });
}
