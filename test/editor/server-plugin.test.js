import { basename } from "node:path";
import { expect, test } from "vitest";
import { folderWith } from "../support/cli.js";
import { openInTsServer, typedProject } from "./tsserver.js";

test("with the plugin in tsconfig.json, a .ts file sees into .ame files, with no declarations", async () => {
  const folder = folderWith(typedProject([{ name: "ame-lang/typescript-plugin" }]), { installed: true });
  const ask = openInTsServer(folder.file("app.ts"), { flags: ["--pluginProbeLocations", folder.path] });
  expect(await ask("semanticDiagnosticsSync")).toMatchObject([
    { code: 2322, text: "Type 'number' is not assignable to type 'string'.", start: { line: 3 } },
  ]);
  const { refs } = await ask("references", { line: 3, offset: 30 });
  expect(refs.map(({ file, start }) => `${basename(file)}:${start.line}:${start.offset}`).sort()).toEqual([
    "app.ts:1:10",
    "app.ts:3:29",
    "jobs.ame:2:14",
    "user.ame:1:10",
    "user.ame:2:7",
  ]);
});
