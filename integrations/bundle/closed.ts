// A bundle holds the whole program. If no module of it lets a function that waits get to code that the compiler cannot
// follow, no other function needs the code that suspends it, which is most of the output.
import type { BuildOptions, Plugin } from "esbuild";
import { instrumentationOf } from "../../compiler/base/options.js";
import type { Options } from "../options.js";
import { ownFile } from "../packages.js";
import { bundle, type Bundle } from "./build.js";

/** Compiled code names these to say that it does, and plain JavaScript can do anything with the libraries. */
const ESCAPES = /^ame-lang\/(?:std|threads|runtime\/escaping-\w+)$/;

/** Bundles on that guess, and again without it if it proves wrong. */
export async function bundleWhole(
  entry: string,
  options: Options,
  settings: BuildOptions,
  inputs: Set<string>,
): Promise<Bundle> {
  if (instrumentationOf(options) !== "lean") return bundle(entry, options, settings, inputs);
  let isOpen = false;
  const watch: Plugin = {
    name: "ame-closed",
    setup(build) {
      // Once the guess has failed, nothing more is loaded.
      build.onResolve({ filter: /./ }, ({ path }) => {
        isOpen ||= ESCAPES.test(path);
        return isOpen ? { external: true } : undefined;
      });
    },
  };
  try {
    const guessed = await bundle(
      entry,
      { ...options, closed: true },
      { ...settings, plugins: [watch, ...(settings.plugins ?? [])] },
      inputs,
    );
    if (!isOpen) return guessed;
  } catch (error) {
    if (!isOpen) throw error;
  }
  return bundleOpen(entry, options, settings, inputs);
}

/** A module that is required may first run in the middle of a fragment, so then every fragment has to log. */
async function bundleOpen(
  entry: string,
  options: Options,
  settings: BuildOptions,
  inputs: Set<string>,
): Promise<Bundle> {
  let isRequired = false;
  const watch: Plugin = {
    name: "ame-required",
    setup(build) {
      build.onResolve({ filter: /\.ame$|^ame-lang\/(?:std|threads)$/ }, ({ kind }) => {
        isRequired ||= kind === "require-call";
        return undefined;
      });
    },
  };
  const first = await bundle(entry, options, { ...settings, plugins: [watch, ...(settings.plugins ?? [])] }, inputs);
  if (!isRequired) return first;
  const inject = [ownFile("ame-lang/runtime/escaping-blocks"), ...(settings.inject ?? [])];
  return bundle(entry, options, { ...settings, inject }, inputs);
}
