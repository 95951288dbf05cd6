// Usage: npm run bench [-- SECTION…]. ROUNDS sets how many runs each median is taken over.
import { cpus } from "node:os";

const SECTIONS = [
  "effect",
  "ghc",
  "ordinary",
  "libraries",
  "latency",
  "scaling",
  "tooling",
  "zod",
  "explore",
  "editor",
];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : SECTIONS;
const unknown = chosen.find((name) => !SECTIONS.includes(name));
if (unknown) {
  console.error(`There is no section "${unknown}". Choose from ${SECTIONS.join(", ")}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of chosen) await import(`./sections/${name}.mjs`);
