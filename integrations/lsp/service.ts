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
import { movement, offsetOf } from "../../compiler/parse/repair.js";
import { legacyDecorators } from "../../compiler/types/decorators.js";
import type { TypeScript } from "../../compiler/types/typescript.js";
import { Diagnoser, lengthAt } from "../language/diagnose.js";
import { AmeDocument } from "../language/document.js";
import { Callees } from "./callees.js";
import { BLOCKS, COMMITS, type Mark, UNSURE, Waits } from "./waits.js";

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
      const { uriConverter, languageServiceHost } = context.project.typescript!;
      const named = (filename: string): AmeDocument | undefined =>
        filename.endsWith(".ame") ? documentAt(context, uriConverter.asUri(filename)) : undefined;
      const diagnoser = new Diagnoser((filename) => named(filename)?.readable);
      const own = ({ uri, languageId }: { uri: string; languageId: string }): AmeDocument | undefined =>
        languageId === "ame" ? documentAt(context, URI.parse(uri)) : undefined;
      const analyses = new WeakMap<Program, Waits>();
      const reports = new WeakMap<AmeDocument, { version: unknown; found: Diagnostic[] }>();
      const lastMarks = new Map<string, { source: string; marks: Mark[] }>();
      let callees: Callees | undefined;

      function waitsFor({ filename }: AmeDocument): Waits {
        const program = programOf(context);
        if (!analyses.has(program)) {
          const documents = program.getSourceFiles().flatMap(({ fileName }) => named(fileName) ?? []);
          callees = new Callees(ts, program, new Map(documents.map((it) => [it.filename, it])), callees);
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

      /** While nothing makes a file parse, its hints stay with the calls that they were at. */
      function marksOf(document: AmeDocument): Mark[] {
        const { filename, source } = document;
        const module = moduleOf(document);
        const marks = module && orNothing(() => waitsFor(document).in(module));
        if (marks) lastMarks.set(filename, { source, marks });
        const last = lastMarks.get(filename);
        if (marks || !last) return marks ?? [];
        const moved = movement(last.source, source);
        return last.marks.flatMap((it) => (moved(it.offset) === undefined ? [] : { ...it, offset: moved(it.offset)! }));
      }

      return {
        provideDiagnostics(text) {
          const document = own(text);
          if (!document) return undefined;
          const { filename, source, tree, syntaxError } = document;
          if (syntaxError) return [toProtocol(syntaxError, source)];
          const version = languageServiceHost.getProjectVersion!();
          if (reports.get(document)?.version !== version) {
            const legacy = legacyDecorators(tree!, filename, languageServiceHost.getCompilationSettings());
            reports.set(document, { version, found: [...legacy, ...diagnoser.diagnose(filename, source)] });
          }
          return reports.get(document)!.found.map((it) => toProtocol(it, source));
        },

        provideInlayHints(text, range) {
          const document = own(text);
          const [from, to] = [text.offsetAt(range.start), text.offsetAt(range.end)];
          return (document ? marksOf(document) : [])
            .filter(({ offset }) => offset >= from && offset <= to)
            .sort((a, b) => a.offset - b.offset)
            .map(({ offset, effects }): InlayHint => {
              const [label, tooltip] = HINTS[effects & ~UNSURE || UNSURE];
              return { position: text.positionAt(offset), label, tooltip, paddingLeft: true };
            });
        },
      };
    },
  };
}
