// Makes docs/diagnostics.md from the catalogues in dist/. Run it with `npm run docs`; --print writes nothing.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { CATALOGUE } from "../dist/compiler/diagnostics/catalogue.js";

const PAGE = new URL("../docs/diagnostics.md", import.meta.url);
const RUNTIME = new URL("../dist/runtime/", import.meta.url);

/** Each part of the runtime keeps its own catalogue, named `…_ERRORS`, so that a bundle holds only what it uses. */
async function runtimeErrors() {
  const entries = [];
  for (const file of readdirSync(RUNTIME, { recursive: true }).filter((name) => name.endsWith(".js"))) {
    const url = new URL(file, RUNTIME);
    const names = [...readFileSync(url, "utf8").matchAll(/^const (\w+_ERRORS) =/gm)].map((match) => match[1]);
    for (const name of names) entries.push(...Object.entries((await import(url))[name]));
  }
  return entries;
}

function withPlaceholders(message) {
  const parameters = /\((.*?)\)/s.exec(String(message))[1].match(/[a-z]+/gi) ?? [];
  return message(...parameters.map((name) => `‹${name}›`));
}

function section(title, entries) {
  const sorted = entries.toSorted(([a], [b]) => (a < b ? -1 : 1));
  return [`## ${title}`, ...sorted.flatMap(([code, cause, help]) => [`### ${code}`, `> ${cause}`, help])];
}

async function diagnosticsPage() {
  const ofSeverity = (wanted) =>
    Object.entries(CATALOGUE)
      .filter(([, { severity }]) => severity === wanted)
      .map(([code, { message, help }]) => [code, withPlaceholders(message), help]);
  const fill = (text) => text.replaceAll("@", "‹place›").replaceAll("%", "‹detail›");
  const atRunTime = (await runtimeErrors()).map(([code, [cause, help]]) => [code, fill(cause), fill(help)]);
  const blocks = [
    "# Diagnostics",
    "<!-- Made from the catalogues by `npm run docs`. Edit those, not this page. -->",
    "Every message gives its place, its cause and the way out, and has a name that stays the same between releases. " +
      "The name is the `code` of a diagnostic from `compile()`, and of an `AmeError` at run time.",
    ...section("Compile errors", ofSeverity("error")),
    ...section("Warnings", ofSeverity("warning")),
    ...section("Run-time errors", atRunTime),
  ];
  return `${blocks.join("\n\n")}\n`;
}

const page = await diagnosticsPage();
if (process.argv.includes("--print")) process.stdout.write(page);
else writeFileSync(PAGE, page);
