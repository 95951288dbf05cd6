// A client of the Language Server Protocol, which starts `ame lsp --stdio` as an editor does.
import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createProtocolConnection } from "vscode-languageserver-protocol/node";

const AME = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export async function startEditor(folder, { command = AME, initializationOptions } = {}) {
  const child = spawn(process.execPath, [command, "lsp", "--stdio"], {
    cwd: folder,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const connection = createProtocolConnection(child.stdout, child.stdin);
  const uriOf = (name) => pathToFileURL(join(folder, name)).href;
  const open = new Map();
  const listeners = new Set();
  const registered = [];
  connection.onNotification("textDocument/publishDiagnostics", (params) => listeners.forEach((it) => it(params)));
  connection.onRequest("client/registerCapability", ({ registrations }) => void registered.push(...registrations));
  connection.listen();
  const { capabilities } = await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: uriOf(""),
    workspaceFolders: [{ uri: uriOf(""), name: "project" }],
    capabilities: { textDocument: { synchronization: { dynamicRegistration: true } } },
    initializationOptions,
  });
  await connection.sendNotification("initialized", {});

  const editor = {
    capabilities,
    registered,
    nameOf: (uri) => relative(folder, fileURLToPath(uri)),
    textOf: (name) => open.get(name)?.text ?? readFileSync(join(folder, name), "utf8"),

    /** Opens a file, or changes its text without saving it. */
    type(name, text = editor.textOf(name)) {
      const version = (open.get(name)?.version ?? 0) + 1;
      open.set(name, { text, version });
      const textDocument = { uri: uriOf(name), version };
      if (version > 1)
        return connection.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ text }] });
      const languageId = name.endsWith(".ame") ? "ame" : "typescript";
      return connection.sendNotification("textDocument/didOpen", {
        textDocument: { ...textDocument, languageId, text },
      });
    },

    /** The next diagnostics of the file's present text that `accept` takes. They come in several rounds. */
    diagnostics(name, accept) {
      return new Promise((resolve, reject) => {
        let last;
        const finish = (settle, value) => (clearTimeout(timer), listeners.delete(listener), settle(value));
        const timer = setTimeout(() => finish(reject, new Error(`The last were ${JSON.stringify(last)}`)), 60_000);
        const listener = ({ uri, version, diagnostics }) => {
          if (editor.nameOf(uri) !== name || version !== open.get(name).version) return;
          if (accept((last = diagnostics))) finish(resolve, diagnostics);
        };
        listeners.add(listener);
      });
    },

    /** Asks about the place just after the first `text` in a file. */
    ask(method, name, text, params) {
      const source = editor.textOf(name);
      const lines = source.slice(0, source.indexOf(text) + text.length).split("\n");
      const position = { line: lines.length - 1, character: lines.at(-1).length };
      return connection.sendRequest(`textDocument/${method}`, {
        textDocument: { uri: uriOf(name) },
        position,
        ...params,
      });
    },

    request: (method, params) => connection.sendRequest(method, params),

    async close() {
      const exited = new Promise((resolve) => child.on("exit", resolve));
      await connection.sendRequest("shutdown");
      await connection.sendNotification("exit");
      const status = await exited;
      connection.dispose();
      return status;
    },
  };
  return editor;
}
