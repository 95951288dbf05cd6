// Runs the analyses on modules held in memory. The entry is main.ame.
import { inferEffects } from "../../compiler/analyze/effects/index.ts";
import { ModuleGraph, parseModule } from "../../compiler/analyze/graph/modules.ts";
import { Prover } from "../../compiler/analyze/separation/index.ts";

export function hostOf(files) {
  return {
    resolve: (specifier) => (specifier.slice(2) in files ? specifier.slice(2) : undefined),
    read: (name) => files[name],
  };
}

export function effectsOf(source, { files = {}, ...options } = {}) {
  const { program } = parseModule(source, "main.ame");
  return { program, ...inferEffects({ node: program }, { filename: "main.ame", host: hostOf(files), ...options }) };
}

export function proverOf(source, files = {}) {
  return new Prover(new ModuleGraph([parseModule(source, "main.ame")], hostOf(files)));
}

export const separationOf = (source, files) => proverOf(source, files).separation();
export const atomicityOf = (source, files) => proverOf(source, files).atomicity();
