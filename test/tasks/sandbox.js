// A process that runs one program after another, each with a runtime of its own, which saves starting Node for each.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { compile } from "../../dist/compiler/index.js";

const RUNTIME = fileURLToPath(new URL("../../dist/runtime", import.meta.url));
const ENTRIES = readdirSync(`${RUNTIME}/entries`).flatMap((file) => /^([^.]+)\.js$/.exec(file)?.[1] ?? []);
const MODULES = [
  ["ame-lang/std", "std/index"],
  ["schedulers", "stepped/schedulers"],
  ...ENTRIES.map((name) => [`ame-lang/runtime/${name}`, `entries/${name}`]),
];

const loaders = MODULES.map(([name, file]) => `"${name}": () => require("./${file}.js")`);
const [{ text: runtimeText }] = buildSync({
  stdin: {
    contents: `module.exports = { ${loaders} };`,
    resolveDir: RUNTIME,
  },
  bundle: true,
  format: "cjs",
  write: false,
  logLevel: "error",
}).outputFiles;
const newRuntime = new Function("module", `"use strict"; ${runtimeText}; return module.exports;`);

let result;
for (const stream of ["stdout", "stderr"]) {
  process[stream].write = function write(text) {
    result[stream] += text;
    return true;
  };
}
const fail = (error) => result.uncaught.push(error?.code && error.sites ? `${error.code} ${error.sites}` : `${error}`);
process.on("uncaughtException", fail).on("unhandledRejection", fail);

/** Enough for programs that import names and namespaces, and export nothing. */
function asScript(code) {
  return code
    .replace(/^export \{\};$/m, "")
    .replace(/^import (".+");$/gm, "require($1);")
    .replace(
      /^import (?:\* as )?(.+) from (".+");$/gm,
      (_, names, source) => `const ${names.replaceAll(" as ", ": ")} = require(${source});`,
    );
}

function start({ source, plain = "", seed, ...options }) {
  const runtime = newRuntime({});
  if (seed !== undefined) options.instrumentation = "stepped";
  const { code } = compile(source, { filename: "main.ame", entry: true, ...options });
  const library = new Function(`"use strict"; const exports = {}; ${plain}; return exports;`)();
  const require = (name) => (name === "plain" ? library : (runtime[name]?.() ?? process.getBuiltinModule(name)));
  if (seed !== undefined) {
    require(`ame-lang/runtime/${options.mode === "strong" ? "stepped-strong" : options.mode}`);
    runtime.schedulers().useSeed(seed);
  }
  new Function("require", `"use strict"; ${asScript(code)}`)(require);
}

/** The runtime may find more to do when the event loop runs dry, so that has to happen a few times. */
async function exhaustion() {
  for (let round = 0; round < 4; round++) {
    await new Promise((resolve) => process.once("beforeExit", resolve));
    await new Promise(setImmediate);
  }
}

process.on("message", async (job) => {
  result = { stdout: "", stderr: "", uncaught: [] };
  process.channel.unref();
  try {
    start(job);
  } catch (error) {
    fail(error);
  }
  await exhaustion();
  process.removeAllListeners("beforeExit");
  process.channel.ref();
  process.send({ ...result, uncaught: result.uncaught.sort(), status: process.exitCode ?? 0 });
  process.exitCode = undefined;
});
