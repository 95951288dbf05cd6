import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { Option, type Command } from "commander";
import type { Format, Platform } from "esbuild";
import { nodeConditions } from "../../compiler/base/resolve.js";
import type { Bundle } from "../../integrations/bundle/build.js";
import { bundleWhole } from "../../integrations/bundle/closed.js";
import { enclosing } from "../../integrations/bundle/enclose.js";
import { nodePrelude, withoutUnusedMain } from "../../integrations/bundle/node-prelude.js";
import { onlyEntryIsMain } from "../../integrations/bundle/only-entry-is-main.js";
import { diagnosticsOf } from "../../integrations/failure.js";
import { compileOptions, type Options } from "../../integrations/options.js";
import { writeOutputs } from "../../integrations/output.js";
import { nearestManifest } from "../../integrations/packages.js";
import { printDiagnostics } from "../../integrations/print.js";
import { Project } from "../../integrations/project.js";
import { warnAboutIncludes } from "../support/includes.js";
import { addCompileOptions, includeOption } from "../support/options.js";
import { buildOrWatch } from "../support/watch.js";

interface Flags extends Options {
  outfile: string;
  platform: Platform;
  format?: Format;
  minify?: boolean;
  external?: string[];
  sourceMap: "linked" | "inline" | "none";
  watch?: boolean;
}

/** The formats in which Node can read `outfile`, best first. */
function formatsFor({ outfile, platform, format }: Flags): Format[] {
  if (format) return [format];
  if (outfile.endsWith(".cjs")) return ["cjs"];
  const manifest = nearestManifest(resolve(outfile));
  if (platform !== "node" || outfile.endsWith(".mjs") || !manifest || manifest.type === "module") return ["esm"];
  // Where package.json gives no type, Node runs an ES module too, but with a warning.
  return manifest.type === "commonjs" ? ["cjs"] : ["cjs", "esm"];
}

async function bundleAs(
  [format, ...others]: Format[],
  file: string,
  flags: Flags,
  inputs: Set<string>,
): Promise<Bundle> {
  const { outfile, platform, minify, external, sourceMap } = flags;
  const prelude = platform === "node" ? nodePrelude(outfile, format, sourceMap === "linked") : {};
  const sourcemap = sourceMap !== "none" && sourceMap;
  const entry = existsSync(file) ? realpathSync(file) : file;
  const plugins = [
    onlyEntryIsMain(entry, new Project(compileOptions(flags))),
    ...(format === "esm" ? [enclosing, withoutUnusedMain] : []),
  ];
  // `module` is how a package offers bundlers a build that they can shake.
  const conditions = ["module", ...(platform === "node" ? nodeConditions() : [])];
  try {
    return await bundleWhole(
      file,
      compileOptions(flags),
      { outfile, platform, format, minify, external, sourcemap, conditions, plugins, ...prelude },
      inputs,
    );
  } catch (error) {
    if (others.length === 0 || diagnosticsOf(error)?.[0].code !== "bundling-failed") throw error;
    return bundleAs(others, file, flags, inputs);
  }
}

async function writeBundle(file: string, flags: Flags, inputs: Set<string>): Promise<void> {
  const { files, warnings } = await bundleAs(formatsFor(flags), file, flags, inputs);
  printDiagnostics(warnings);
  warnAboutIncludes(resolve(file), flags);
  writeOutputs(new Map(files.map(({ path, contents }) => [path, contents])), inputs);
}

export function define(command: Command): void {
  addCompileOptions(command)
    .argument("<file>", "the program")
    .requiredOption("-o, --outfile <file>", "where to write the bundle")
    .addOption(
      new Option("--platform <platform>", "where it will run").choices(["node", "browser", "neutral"]).default("node"),
    )
    .addOption(
      new Option("--format <format>", "the default is what Node takes the outfile for").choices(["esm", "cjs", "iife"]),
    )
    .option("--minify", "make it small")
    .addOption(includeOption())
    .option("--external <package>", "leave this import out; may be repeated", (name, earlier: string[] = []) => [
      ...earlier,
      name,
    ])
    .addOption(
      new Option("--source-map <kind>", "where the map goes").choices(["linked", "inline", "none"]).default("linked"),
    )
    .option("--watch", "bundle again when a file changes")
    .action((file: string, flags: Flags) => buildOrWatch(flags.watch, (inputs) => writeBundle(file, flags, inputs)));
}
