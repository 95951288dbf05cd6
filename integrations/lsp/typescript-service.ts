// TypeScript's features, less what is about the lowered text and not about the source.
import type {
  Diagnostic,
  LanguageServiceContext,
  LanguageServicePlugin,
  LanguageServicePluginInstance,
} from "@volar/language-service";
import { create } from "volar-service-typescript";
import { URI } from "vscode-uri";
import { holds } from "../../compiler/types/relevance.js";
import type { TypeScript } from "../../compiler/types/typescript.js";
import type { AmeDocument } from "../language/document.js";
import { documentAt, programOf } from "./service.js";

type Text = Parameters<NonNullable<LanguageServicePluginInstance["provideDiagnostics"]>>[0];

const KEYWORDS = ["atomic", "orElse", "unprotected"];
const HINT = 4;
const isSyntactic = (code: number): boolean => code < 2000;

/** While the source does not parse, the compiler says why, and the line in question is left in peace. */
function isAboutSyntaxError(
  { syntaxError, tree, source, readable, edited }: AmeDocument,
  code: number,
  start: number,
): boolean {
  if (!syntaxError) return false;
  const offset = edited.original(start, "start");
  const [from, to] = [source.lastIndexOf("\n", offset) + 1, `${source}\n`.indexOf("\n", offset)];
  return !tree || isSyntactic(code) || source.slice(from, to) !== readable.slice(from, to);
}

function relevant(ts: TypeScript, context: LanguageServiceContext, text: Text, found: Diagnostic[]): Diagnostic[] {
  const uri = URI.parse(text.uri);
  const document = documentAt(context, uri);
  const program = programOf(context);
  const file = program.getSourceFile(document?.filename ?? context.project.typescript!.uriConverter.asFileName(uri));
  return found.filter(({ code, range, message, severity, tags }) => {
    const finding = { code: Number(code), start: text.offsetAt(range.start), message: String(message) };
    if (document && isAboutSyntaxError(document, finding.code, finding.start)) return false;
    // Of the suggestions, those stay that fade an unused name or strike out a deprecated one.
    if (severity === HINT) return !document || Boolean(tags?.length);
    return !file || holds(ts, program, file, finding);
  });
}

/** With `ameOnly`, another server reports on .ts files. */
export function typescriptService(ts: TypeScript, ameOnly: boolean): LanguageServicePlugin[] {
  return create(ts).map((plugin) => ({
    ...plugin,
    // Prettier formats.
    capabilities: {
      ...plugin.capabilities,
      documentFormattingProvider: undefined,
      documentOnTypeFormattingProvider: undefined,
    },
    create(context) {
      const instance = plugin.create(context);
      const isAme = (text: Text): boolean => documentAt(context, URI.parse(text.uri)) !== undefined;
      const { provideDiagnostics, provideCompletionItems, provideCodeActions } = instance;
      if (provideDiagnostics) {
        instance.provideDiagnostics = async (text, token) => {
          const found = ameOnly && !isAme(text) ? undefined : await provideDiagnostics(text, token);
          return found && relevant(ts, context, text, found);
        };
      }
      if (provideCompletionItems) {
        instance.provideCompletionItems = async (...args) => {
          const list = await provideCompletionItems(...args);
          if (!list || !isAme(args[0])) return list;
          const keyword = list.items.find(({ label }) => label === "while");
          const ours = keyword
            ? KEYWORDS.map((label) => ({ label, kind: keyword.kind, sortText: keyword.sortText }))
            : [];
          return { ...list, items: [...list.items.filter(({ label }) => label !== "__ame"), ...ours] };
        };
      }
      if (provideCodeActions) {
        // A refactoring moves text, and would move what stands for a construct into the source.
        instance.provideCodeActions = async (text, ...rest) =>
          (await provideCodeActions(text, ...rest))?.filter(
            ({ kind, edit }) =>
              !(isAme(text) && kind?.startsWith("refactor")) && !JSON.stringify(edit ?? "").includes("__ame"),
          );
      }
      return instance;
    },
  }));
}
