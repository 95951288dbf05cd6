import { execFileSync, execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

export const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const CLI = path("../dist/cli/main.js");
export const BUILD = path("build");
export const ROUNDS = Number(process.env.ROUNDS ?? 5);

mkdirSync(BUILD, { recursive: true });

/** Installs the packages in `peers`, for the programs in `BUILD` too. */
export function installPeers() {
  if (!existsSync(path("peers/node_modules"))) execSync("npm ci", { cwd: path("peers"), stdio: "ignore" });
  if (!existsSync(`${BUILD}/node_modules`))
    symlinkSync(path("peers/node_modules"), `${BUILD}/node_modules`, "junction");
}

/** Bundles a program, and gives the bundle's path. */
export function bundle(file, ...flags) {
  const outfile = `${BUILD}/${[basename(file, ".ame"), ...flags].join("").replace(/\W+/g, "-")}.mjs`;
  execFileSync(process.execPath, [CLI, "bundle", path(file), "--outfile", outfile, ...flags], { stdio: "pipe" });
  return outfile;
}

/** Bundles one of `programs` without the dialect, as plain JavaScript. */
export function plain(name) {
  const contents = readFileSync(path(`programs/${name}.ame`), "utf8").replace(
    /\byield;|\batomic |\bblockUntil\(.*\);/g,
    "",
  );
  const outfile = `${BUILD}/${name}-plain.mjs`;
  buildSync({ stdin: { contents, resolveDir: BUILD }, outfile, bundle: true, format: "esm", platform: "node" });
  return outfile;
}

/** Runs a command that prints one JSON object. */
export function json(command, ...args) {
  return JSON.parse(execFileSync(command, args.map(String), { encoding: "utf8", maxBuffer: 1 << 26 }));
}

export const node = (...args) => json(process.execPath, ...args);

export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/** Runs the contestants in turn, round after round, and gives the median `ms` of each. Their `check`s must agree. */
export function race(contestants, rounds = ROUNDS) {
  const entries = Object.entries(contestants).filter(([, run]) => run);
  const times = entries.map(() => []);
  let expected;
  for (let round = 0; round < rounds; round++) {
    entries.forEach(([name, run], index) => {
      const { ms, check } = run();
      if ((expected ??= check) !== check) throw new Error(`${name} computed ${check}, where another got ${expected}`);
      times[index].push(ms);
    });
  }
  return Object.fromEntries(entries.map(([name], index) => [name, median(times[index])]));
}

export function timed(action) {
  const start = performance.now();
  action();
  return { ms: performance.now() - start };
}

export function figure(value) {
  if (typeof value !== "number") return value ?? "";
  return Number.isNaN(value) ? "" : Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 2 });
}

export function table(title, header, rows) {
  const line = (cells) => `| ${cells.map(figure).join(" | ")} |`;
  console.log(`\n${title}\n\n${[header, header.map(() => "---"), ...rows].map(line).join("\n")}`);
}
