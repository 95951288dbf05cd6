import {
  createConnection,
  createServer,
  DidChangeTextDocumentNotification,
  DidCloseTextDocumentNotification,
  DidOpenTextDocumentNotification,
  type Diagnostic,
  Event,
  FileChangeType,
  type LanguageServer,
  TextDocumentSyncKind,
} from "@volar/language-server/node.js";
import { URI } from "vscode-uri";
import { typescriptFor } from "../../compiler/types/typescript.js";
import { ameProject } from "./project.js";
import { ameService } from "./service.js";
import { typescriptService } from "./typescript-service.js";

const SCRIPTS = "ts,mts,cts,tsx,js,mjs,cjs,jsx";

/** Milliseconds without a key. */
const PAUSE = 60;

/** Volar waits a quarter of a second before it checks the open files. The one that is being typed in goes first. */
function reportEarly(server: LanguageServer): void {
  let timer: NodeJS.Timeout | undefined;
  server.documents.onDidChangeContent(({ document }) => {
    const { uri, version } = document;
    const token = {
      onCancellationRequested: Event.None,
      get isCancellationRequested() {
        return server.documents.get(URI.parse(uri))?.version !== version;
      },
    };
    const report = async (): Promise<void> => {
      const service = await server.project.getLanguageService(URI.parse(uri));
      const diagnostics = (await service.getDiagnostics(URI.parse(uri), undefined, token)) as Diagnostic[];
      if (!token.isCancellationRequested) await server.connection.sendDiagnostics({ uri, version, diagnostics });
    };
    clearTimeout(timer);
    timer = setTimeout(() => report().catch((error) => server.connection.console.error(String(error))), PAUSE);
  });
}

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
    reportEarly(server);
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
