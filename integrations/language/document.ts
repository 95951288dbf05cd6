// An .ame file as Volar sees it: the source, with its lowering to TypeScript or JavaScript inside.
import type * as t from "@babel/types";
import type { CodeInformation, CodeMapping, IScriptSnapshot, LanguagePlugin, VirtualCode } from "@volar/language-core";
import type {} from "@volar/typescript";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import type { Edit } from "../../compiler/parse/candidates.js";
import { EditedSource } from "../../compiler/parse/edits.js";
import { movement, repair } from "../../compiler/parse/repair.js";
import { lower } from "../../compiler/types/lower.js";
import { trailer } from "../../compiler/types/prelude.js";
import type { TypeScript } from "../../compiler/types/typescript.js";

const KEPT: CodeInformation = {
  verification: true,
  completion: true,
  semantic: true,
  navigation: true,
  structure: true,
};
/** An error about the value of a construct starts and ends in the text that stands for it. */
const REWRITTEN: CodeInformation = { verification: true, structure: true };

function mapping(start: number, end: number, at: number, length: number, data: CodeInformation): CodeMapping {
  return { sourceOffsets: [start], lengths: [end - start], generatedOffsets: [at], generatedLengths: [length], data };
}

/** TypeScript makes the best of a half-written line as it is, except that it would take `async a.` for a function. */
function halfWritten(source: string, readable: string): string {
  const kept = source.replace(/\basync(?= +(?!function\b)[\p{ID_Start}$_])/gu, (word, at) =>
    readable.slice(at, at + word.length),
  );
  return kept + readable.slice(source.length);
}

/** For a text that nothing makes parse: the constructs that the last change did not touch are where they were. */
function editsFrom(previous: AmeDocument, source: string): Edit[] {
  const moved = movement(previous.source, source);
  return previous.edited.pieces.flatMap(({ kept, start, end, at, length }) => {
    const [from, to] = [moved(start), moved(end)];
    if (kept || from === undefined || to !== from + end - start) return [];
    return { start: from, end: to, text: previous.edited.text.slice(at, at + length) };
  });
}

export class AmeDocument implements VirtualCode {
  readonly id = "root";
  readonly languageId = "ame";
  readonly mappings: CodeMapping[];
  readonly embeddedCodes: [VirtualCode];
  readonly source: string;
  /** The source, or if that does not parse, the nearest text that does. Offsets are the same in both. */
  readonly readable: string;
  readonly tree: t.Program | undefined;
  readonly syntaxError: Diagnostic | undefined;
  readonly edited: EditedSource;
  readonly isTypeScript: boolean;

  constructor(
    ts: TypeScript,
    readonly filename: string,
    readonly snapshot: IScriptSnapshot,
    isIncluded: boolean,
    previous?: AmeDocument,
  ) {
    const source = (this.source = snapshot.getText(0, snapshot.getLength()));
    ({ text: this.readable, program: this.tree, error: this.syntaxError } = repair(source, filename));
    const lowered = this.tree && lower(halfWritten(source, this.readable), this.tree);
    this.edited = lowered?.edited ?? new EditedSource(source, previous ? editsFrom(previous, source) : []);
    this.isTypeScript = isIncluded || (lowered?.annotated ?? previous?.isTypeScript ?? true);

    const text = this.edited.text + trailer(this.isTypeScript, !lowered?.hidesBlockUntil);
    const mappings = this.edited.pieces.flatMap(({ kept, start, end, at, length }) => {
      if (start > source.length) return [];
      const last = Math.min(end, source.length);
      if (kept) return mapping(start, last, at, last - start, KEPT);
      // Of inserted text only the end has a place, so nothing is reported about the copies that it holds.
      return start < end
        ? mapping(start, last, at, length, REWRITTEN)
        : mapping(start, start, at + length, 0, REWRITTEN);
    });
    const languageId = this.isTypeScript ? "typescript" : "javascript";
    this.embeddedCodes = [{ id: "lowered", languageId, snapshot: ts.ScriptSnapshot.fromString(text), mappings }];
    this.mappings = [
      mapping(0, source.length, 0, source.length, { verification: true, semantic: true, completion: true }),
    ];
  }
}

/** `isIncluded` tells the files that a tsconfig.json includes, which are TypeScript even with no annotations. */
export function languagePlugin<Id>(
  ts: TypeScript,
  filenameOf: (id: Id) => string,
  isIncluded: (filename: string) => boolean = () => false,
): LanguagePlugin<Id, AmeDocument> {
  return {
    getLanguageId: (id) => (filenameOf(id).endsWith(".ame") ? "ame" : undefined),
    createVirtualCode(id, languageId, snapshot) {
      const filename = filenameOf(id);
      // A client that knows nothing of the language may call it anything.
      if (languageId !== "ame" && !filename.endsWith(".ame")) return undefined;
      return new AmeDocument(ts, filename, snapshot, isIncluded(filename));
    },
    updateVirtualCode: (_, previous, snapshot) =>
      new AmeDocument(ts, previous.filename, snapshot, isIncluded(previous.filename), previous),
    typescript: {
      extraFileExtensions: [{ extension: "ame", isMixedContent: false, scriptKind: ts.ScriptKind.Deferred }],
      getServiceScript(root) {
        const { embeddedCodes, isTypeScript } = root as AmeDocument;
        return {
          code: embeddedCodes[0],
          extension: ".ts",
          scriptKind: isTypeScript ? ts.ScriptKind.TS : ts.ScriptKind.JS,
        };
      },
    },
  };
}
