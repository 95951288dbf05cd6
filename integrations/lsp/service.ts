// The features that are the dialect's own: the compiler's diagnostics, and the hints at calls.
import type {
  Diagnostic as LspDiagnostic,
  InlayHint,
  LanguageServiceContext,
  LanguageServicePlugin,
  Range,
} from "@volar/language-service";
import type { Program } from "typescript";
import { URI } from "vscode-uri";
import { type Module, parseModule } from "../../compiler/analyze/graph/modules.js";
import { CompileError, type Diagnostic, type Place } from "../../compiler/diagnostics/diagnostic.js";
import { offsetOf } from "../../compiler/parse/repair.js";
import { legacyDecorators } from "../../compiler/types/decorators.js";
import type { TypeScript } from "../../compiler/types/typescript.js";
import { Diagnoser, lengthAt } from "../language/diagnose.js";
import { AmeDocument } from "../language/document.js";
import { Callees } from "./callees.js";
import { BLOCKS, COMMITS, UNSURE, Waits } from "./waits.js";

const HINTS: Record<number, [label: string, tooltip: string]> = {
  [COMMITS]: ["may commit", "The fragment may end in here, and other tasks run before the next one starts."],
  [BLOCKS]: ["may block", "The fragment may be rolled back in here, to run again from its start."],
  [COMMITS | BLOCKS]: ["may commit or block", "The fragment may end in here, or be rolled back to run again."],
  [UNSURE]: ["may wait", "Only the run can tell which function is called, and it might commit or block."],
};

/** The .ame file that a URI names, or that holds the text it names. */
export function documentAt(context: LanguageServiceContext, uri: URI): AmeDocument | undefined {
  const root = context.language.scripts.get(context.decodeEmbeddedDocumentUri(uri)?.[0] ?? uri)?.generated?.root;
  return root instanceof AmeDocument ? root : undefined;
}

export function programOf(context: LanguageServiceContext): Program {
  return context
    .inject<{ "typescript/languageService": () => { getProgram(): Program } }>("typescript/languageService")!
    .getProgram();
}

function rangeOf({ line, column }: Place, length = 0): Range {
  return { start: { line: line - 1, character: column - 1 }, end: { line: line - 1, character: column - 1 + length } };
}

function toProtocol(found: Diagnostic, source: string): LspDiagnostic {
  return {
    range: rangeOf(found, lengthAt(source, offsetOf(source, found))),
    severity: found.severity === "error" ? 1 : 2,
    source: "ame",
    code: found.code,
    message: `${found.message}\n${found.help}`,
    relatedInformation: found.notes.map((note) => ({
      location: { uri: URI.file(note.file).toString(), range: rangeOf(note) },
      message: note.message,
    })),
  };
}

function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

export function ameService(ts: TypeScript): LanguageServicePlugin {
  const modules = new WeakMap<AmeDocument, Module | undefined>();
  function moduleOf(document: AmeDocument): Module | undefined {
    if (!modules.has(document))
      modules.set(
        document,
        orNothing(() => parseModule(document.readable, document.filename)),
      );
    return modules.get(document);
  }

  return {
    name: "ame",
    capabilities: {
      diagnosticProvider: { interFileDependencies: true, workspaceDiagnostics: false },
      inlayHintProvider: {},
    },
    create(context) {
      const { uriConverter } = context.project.typescript!;
      const named = (filename: string): AmeDocument | undefined =>
        filename.endsWith(".ame") ? documentAt(context, uriConverter.asUri(filename)) : undefined;
      const diagnoser = new Diagnoser((filename) => named(filename)?.readable);
      const own = ({ uri, languageId }: { uri: string; languageId: string }): AmeDocument | undefined =>
        languageId === "ame" ? documentAt(context, URI.parse(uri)) : undefined;
      const analyses = new WeakMap<Program, Waits>();

      function waitsFor({ filename }: AmeDocument): Waits {
        const program = programOf(context);
        if (!analyses.has(program)) {
          const documents = program.getSourceFiles().flatMap(({ fileName }) => named(fileName) ?? []);
          const callees = new Callees(ts, program, new Map(documents.map((it) => [it.filename, it])));
          const { host } = diagnoser.settingsOf(filename);
          analyses.set(
            program,
            new Waits(
              documents.flatMap((it) => moduleOf(it) ?? []),
              host,
              callees,
            ),
          );
        }
        return analyses.get(program)!;
      }

      return {
        provideDiagnostics(text) {
          const document = own(text);
          if (!document) return undefined;
          const { filename, source, tree, syntaxError } = document;
          if (syntaxError) return [toProtocol(syntaxError, source)];
          const legacy = legacyDecorators(tree!, filename, programOf(context).getCompilerOptions());
          return [...legacy, ...diagnoser.diagnose(filename, source)].map((it) => toProtocol(it, source));
        },

        provideInlayHints(text, range) {
          const document = own(text);
          const module = document && moduleOf(document);
          const [from, to] = [text.offsetAt(range.start), text.offsetAt(range.end)];
          const found = (module && orNothing(() => waitsFor(document).in(module))) ?? [];
          return found
            .filter(({ node }) => node.end! >= from && node.end! <= to)
            .sort((a, b) => a.node.end! - b.node.end!)
            .map(({ node, effects }): InlayHint => {
              const [label, tooltip] = HINTS[effects & ~UNSURE || UNSURE];
              return { position: text.positionAt(node.end!), label, tooltip, paddingLeft: true };
            });
        },
      };
    },
  };
}
