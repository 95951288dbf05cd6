// Starts the language server of the project's own ame-lang, so that the editor and the compiler always agree.
// VS Code itself hands the plugin that package.json names to TypeScript's server.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { window, workspace } from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

let client;

function serverFor(filename) {
  try {
    const require = createRequire(filename);
    const manifest = require.resolve("ame-lang/package.json");
    return {
      module: join(dirname(manifest), require(manifest).bin.ame),
      args: ["lsp"],
      transport: TransportKind.stdio,
    };
  } catch {
    return { command: "ame", args: ["lsp", "--stdio"], options: { shell: process.platform === "win32" } };
  }
}

async function start() {
  const document = workspace.textDocuments.find(({ languageId, uri }) => languageId === "ame" && uri.scheme === "file");
  if (client || !document || !workspace.isTrusted) return;
  client = new LanguageClient("ame", "AME", serverFor(document.uri.fsPath), {
    documentSelector: [{ scheme: "file", language: "ame" }],
    initializationOptions: { ameOnly: true },
  });
  try {
    await client.start();
  } catch {
    window.showErrorMessage(
      "The AME language server did not start. Install ame-lang in the project, and reload the window.",
    );
  }
}

export function activate({ subscriptions }) {
  subscriptions.push(workspace.onDidOpenTextDocument(start), workspace.onDidGrantWorkspaceTrust(start));
  return start();
}

export function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}
