import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, relative, resolve, sep } from "node:path";
import { Option, type Command } from "commander";
import { displayPath } from "../../compiler/base/host.js";
import { EXIT } from "../../integrations/exit-codes.js";
import { CommandError } from "../../integrations/failure.js";
import { compileOptions, type Options } from "../../integrations/options.js";
import { writeOutputs } from "../../integrations/output.js";
import { printDiagnostics } from "../../integrations/print.js";
import { mapComment, Project, withInlineMap, type Compiled } from "../../integrations/project.js";
import { asUrl, compiledName, pointAtCompiledFiles } from "../compile/specifiers.js";
import { addCompileOptions, includeOption } from "../support/options.js";
import { sourcesIn } from "../support/sources.js";
import { buildOrWatch } from "../support/watch.js";

interface Flags extends Options {
  outfile?: string;
  outdir?: string;
  sourceMap?: "linked" | "inline" | "none";
  declaration?: boolean;
  watch?: boolean;
}

/** For `--outdir`, the files that they import are compiled too, so that the folder runs. */
function compileAll(project: Project, entries: string[], flags: Flags, watched: Set<string>): Map<string, Compiled> {
  const results = new Map<string, Compiled>();
  const files = new Set(entries);
  for (const file of files) {
    const compiled = project.compile(file);
    printDiagnostics(compiled.diagnostics);
    for (const dependency of compiled.dependencies) watched.add(dependency);
    const onMissing = (specifier: string): void => void watched.add(resolve(dirname(file), decodeURI(specifier)));
    const { code, imported } = flags.outdir
      ? pointAtCompiledFiles(compiled.code, file, project, onMissing)
      : { ...compiled, imported: [] };
    for (const other of imported) for (const set of [watched, files]) set.add(other);
    results.set(file, { ...compiled, code });
  }
  return results;
}

function commonFolder(folders: string[]): string {
  let common = folders[0];
  while (folders.some((folder) => relative(common, folder).split(sep)[0] === "..")) common = dirname(common);
  return common;
}

async function compileFiles(paths: string[], flags: Flags, watched: Set<string>): Promise<void> {
  const { outfile, outdir, sourceMap = outfile || outdir ? "linked" : "none" } = flags;
  // Imports resolve to real paths, and a file must not count twice.
  const roots = paths.map((path) => (outdir && existsSync(path) ? realpathSync(path) : resolve(path)));
  const entries = roots.flatMap((path) => sourcesIn(path, watched));
  if (entries.length === 0) throw new CommandError(`There is no .ame file in ${paths.join(", ")}.`);
  if (entries.length > 1 && !outdir && (outfile || !flags.declaration)) {
    const target = outfile ? "--outfile" : "Standard output";
    throw new CommandError(`${target} takes one file. Use --outdir for several.`, EXIT.usage);
  }
  const project = new Project(compileOptions(flags));
  const results = compileAll(project, entries, flags, watched);
  printDiagnostics(project.check(entries));

  const folders = roots.filter((path) => !results.has(path));
  const base = commonFolder([...folders, ...[...results.keys()].map(dirname)]);
  const targetOf = (file: string): string | undefined =>
    outdir ? compiledName(resolve(outdir, relative(base, file))) : outfile && resolve(outfile);

  const outputs = new Map<string, string>();
  for (const [file, compiled] of results) {
    const target = targetOf(file);
    if (target && outputs.has(target))
      throw new CommandError(`Two files would be compiled to ${displayPath(target)}. Rename one of them.`);
    const source = asUrl(target ? relative(dirname(target), file) : displayPath(file));
    let code =
      sourceMap === "inline" || (sourceMap === "linked" && !target)
        ? withInlineMap(compiled, source)
        : `${compiled.code}\n`;
    if (target && sourceMap === "linked") {
      outputs.set(`${target}.map`, JSON.stringify({ ...compiled.map, file: basename(target), sources: [source] }));
      code += mapComment(`${asUrl(basename(target))}.map`);
    }
    if (target) outputs.set(target, code);
    else if (!flags.declaration) process.stdout.write(code);
  }
  if (flags.declaration) {
    const { declarationFiles } = await import("../compile/declarations.js");
    for (const [path, text] of declarationFiles([...results.keys()], targetOf, Boolean(outdir)))
      outputs.set(path, text);
  }
  writeOutputs(outputs, results.keys());
}

export function define(command: Command): void {
  addCompileOptions(command)
    .argument("<files...>", "source files, or folders of them")
    .addOption(new Option("-o, --outfile <file>", "write here, instead of to standard output").conflicts("outdir"))
    .option("--outdir <folder>", "write a .js file here for each source file, and each that it imports")
    .addOption(
      new Option("--source-map <kind>", "the default for a file is linked").choices(["linked", "inline", "none"]),
    )
    .addOption(includeOption())
    .option("--declaration", "write TypeScript declarations: beside the output, or else beside the source")
    .option("--watch", "compile again when a file changes")
    .action((paths: string[], flags: Flags) =>
      buildOrWatch(flags.watch, (watched) => compileFiles(paths, flags, watched)),
    );
}
