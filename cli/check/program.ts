// Runs every static check on some files and all that they import.
import { analyzeEffects } from "../../compiler/analyze/effects/index.js";
import { type FunctionEffects, listEffects } from "../../compiler/analyze/effects/listing.js";
import { type Module, ModuleGraph, moduleOf } from "../../compiler/analyze/graph/modules.js";
import { explainAtomicity, explainVerdict, Prover, type Verdict } from "../../compiler/analyze/separation/index.js";
import { CompileError, type Diagnostic, diagnostic, type Place } from "../../compiler/diagnostics/diagnostic.js";
import { TRANSFORM } from "../../compiler/diagnostics/transform.js";
import { displayPath, readSource } from "../../compiler/base/host.js";
import { compile } from "../../compiler/index.js";
import type { Options } from "../../integrations/options.js";
import { placeOfImport } from "../../integrations/print.js";
import { Project } from "../../integrations/project.js";
import type { Host } from "../../compiler/base/options.js";
import { eraseTypes, parse } from "../../compiler/parse/index.js";

export interface CheckOptions extends Pick<Options, "mode" | "onAtomicYield" | "include"> {
  types?: boolean;
  /** A program that is not separated gets warnings, and passes. */
  allowUnseparated?: boolean;
}

interface AtomicityFindings {
  atomicity: boolean | "unknown";
  /** For "unknown": the call that may yield. */
  atomicityDoubt?: Place & { reason: string };
}

/** The `strong` mode does not need separation, so a check for it has no such verdict. */
export type Findings = (Verdict | { separated?: undefined }) &
  AtomicityFindings & { files: string[]; diagnostics: Diagnostic[]; effects: FunctionEffects[] };

/** Parses the .ame files, and keeps going after one that is broken. */
function load(entries: string[], host: Host, diagnostics: Diagnostic[]): Module[] | undefined {
  const files = new Set(entries);
  const modules: Module[] = [];
  let whole = true;
  for (const filename of files) {
    try {
      const parsed = parse(readSource(filename), { filename: displayPath(filename) });
      diagnostics.push(...parsed.diagnostics);
      eraseTypes(parsed.ast, displayPath(filename));
      const module = moduleOf(parsed.ast.program, filename);
      modules.push(module);
      for (const source of [...module.sources, ...module.dynamicSources]) {
        const imported = host.resolve(source, filename);
        if (imported?.endsWith(".ame")) files.add(imported);
        else if (source.endsWith(".ame"))
          throw new CompileError([diagnostic("import-not-found", placeOfImport(filename, source), source)]);
      }
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      diagnostics.push(...error.diagnostics);
      whole = false;
    }
  }
  return whole ? modules : undefined;
}

const NO_IMPORTS: Host = { resolve: () => undefined, read: readSource };

/** What only rewriting a file finds. That does not depend on its imports. */
function transformDiagnostics({ filename }: Module): Diagnostic[] {
  let found: Diagnostic[];
  try {
    found = compile(readSource(filename), { filename, host: NO_IMPORTS, onAtomicYield: "warn" }).diagnostics;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    found = error.diagnostics;
  }
  return found.filter(({ code }) => Object.hasOwn(TRANSFORM, code));
}

/** The effects show the yields that the text makes certain, and the prover rules out the rest. */
function judgeAtomicity(prover: Prover, effects: Diagnostic[]): [AtomicityFindings, Diagnostic[]] {
  if (effects.some(({ code }) => code === "yield-under-atomic")) return [{ atomicity: false }, []];
  const verdict = prover.atomicity();
  if (verdict.atomicity === true) return [verdict, []];
  return [
    { atomicity: "unknown", atomicityDoubt: { ...verdict.place, reason: verdict.reason } },
    explainAtomicity(verdict),
  ];
}

/** `paths` are absolute. Those that are not .ame files have their types checked, and lead to the ones they import. */
export async function checkProgram(paths: string[], options: CheckOptions = {}): Promise<Findings> {
  const { types = true, mode, onAtomicYield, include, allowUnseparated } = options;
  const { host } = new Project({ include });
  const entries = paths.filter((path) => path.endsWith(".ame"));
  for (const path of paths) if (!path.endsWith(".ame")) readSource(path);
  let diagnostics: Diagnostic[] = [];
  let modules = load(entries, host, diagnostics);
  if (modules && types) {
    const { checkTypes } = await import("../../compiler/types/index.js");
    const checked = checkTypes(paths);
    if (entries.length < paths.length) modules = load([...entries, ...checked.reached], host, (diagnostics = []));
    diagnostics.push(...checked.diagnostics);
  }
  if (!modules) throw new CompileError(diagnostics);

  const graph = new ModuleGraph(modules, host);
  const effects = analyzeEffects(graph, modules, onAtomicYield);
  const prover = new Prover(graph);
  const verdict = mode === "strong" ? undefined : prover.separation();
  const severity = verdict?.separated === false && !allowUnseparated ? "error" : "warning";
  const separation = verdict ? explainVerdict(verdict).map((it): Diagnostic => ({ ...it, severity })) : [];
  const [atomicity, doubts] = judgeAtomicity(prover, effects.diagnostics);
  const all = [
    ...diagnostics,
    ...modules.flatMap(transformDiagnostics),
    ...effects.diagnostics,
    ...doubts,
    ...separation,
  ];
  return {
    ...verdict,
    ...atomicity,
    files: [...new Set([...paths, ...modules.map(({ filename }) => filename)])].map((file) => displayPath(file)),
    diagnostics: all.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line || a.column - b.column),
    effects: listEffects(modules, effects.facts),
  };
}
