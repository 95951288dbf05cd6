// Makes the check into one script that any engine can run. It leaves the promise of its result in `checked`.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { compile } from "../../../dist/compiler/index.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export async function bundleCheck(options) {
  const dialect = {
    name: "dialect",
    setup({ onLoad }) {
      onLoad({ filter: /(driver\.ame|samples\.js)$/ }, ({ path }) => ({
        contents: compile(readFileSync(path, "utf8"), { filename: basename(path).replace(".js", ".ame") }).code,
      }));
    },
  };
  const contents = `
    import { check } from "./check.js";
    globalThis.process?.on("unhandledRejection", () => {});
    globalThis.process?.on("uncaughtException", () => {});
    globalThis.checked = check(${JSON.stringify(options)}).catch((error) => ({ failures: [String(error.stack)] }));
    globalThis.checked.then((result) => console.log(JSON.stringify(result)));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: here(".") },
    ...{ bundle: true, write: false, format: "esm", ignoreAnnotations: true, plugins: [dialect] },
  });
  return outputFiles[0].text;
}
