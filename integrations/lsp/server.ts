import {
  createConnection,
  createServer,
  DidChangeTextDocumentNotification,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  FileChangeType,
  TextDocumentSyncKind,
} from "@volar/language-server/node.js";
import { URI } from "vscode-uri";
import { typescriptFor } from "../../compiler/types/typescript.js";
import { ameProject } from "./project.js";
import { ameService } from "./service.js";
import { typescriptService } from "./typescript-service.js";

const SCRIPTS = "ts,mts,cts,tsx,js,mjs,cjs,jsx";

/** Serves the editor that started this process, on the channel that the command line names. */
export function serve(): void {
  const connection = createConnection();
  const server = createServer(connection);
  let fileEvents = 0;
  let ameOnly = false;

  connection.onInitialize((params) => {
    const root = params.workspaceFolders?.[0]?.uri ?? params.rootUri;
    const ts = typescriptFor(root ? URI.parse(root).fsPath : process.cwd());
    ameOnly = params.initializationOptions?.ameOnly === true;
    server.fileWatcher.onDidChangeWatchedFiles(({ changes }) => {
      if (changes.some(({ type }) => type !== FileChangeType.Changed)) fileEvents++;
    });
    const services = [...typescriptService(ts, ameOnly), ameService(ts)];
    const result = server.initialize(
      params,
      ameProject(ts, () => fileEvents),
      services,
    );
    return { ...result, serverInfo: { name: "ame" } };
  });

  connection.onInitialized(() => {
    server.initialized();
    void server.fileWatcher.watchFiles([`**/*.{ame,json,${SCRIPTS}}`]);
    if (!ameOnly || !server.initializeParams.capabilities.textDocument?.synchronization?.dynamicRegistration) return;
    // A rename must not edit a .ts file by the offsets of its saved text.
    const documentSelector = [{ scheme: "file", pattern: `**/*.{${SCRIPTS}}` }];
    const { client } = connection;
    void client.register(DidOpenTextDocumentNotification.type, { documentSelector });
    void client.register(DidChangeTextDocumentNotification.type, {
      documentSelector,
      syncKind: TextDocumentSyncKind.Incremental,
    });
    void client.register(DidCloseTextDocumentNotification.type, { documentSelector });
  });

  connection.onShutdown(server.shutdown);
  connection.listen();
}
