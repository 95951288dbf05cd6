// What TypeScript knows of a callee that the compiler's own analysis cannot name, such as a method of a parameter.
import type { Declaration, Node, Program } from "typescript";
import type { Event } from "../../compiler/analyze/effects/bodies.js";
import { nodesAt } from "../../compiler/types/relevance.js";
import type { TypeScript } from "../../compiler/types/typescript.js";
import type { AmeDocument } from "../language/document.js";
import { unaffected } from "./changes.js";

export type Callee =
  /** A function of an .ame file, by the offset at which it ends. */
  | { kind: "compiled"; filename: string; end: number }
  /** An export of `ame-lang/std`, such as `Channel().take`. */
  | { kind: "std"; path: string }
  /** Code that is not compiled, and so cannot wait. */
  | { kind: "uncompiled" }
  /** A method that has no body here, or a member of something that has no type. */
  | { kind: "method" }
  /** A value of a function type. */
  | { kind: "unknown" };

export class Callees {
  /** By file. To ask TypeScript again would check the whole project after each edit. */
  private readonly known: Map<string, WeakMap<Event, Callee>>;

  constructor(
    private readonly ts: TypeScript,
    private readonly program: Program,
    private readonly documents: Map<string, AmeDocument>,
    previous?: Callees,
  ) {
    const isUnaffected = previous && unaffected(ts, previous.program, program);
    this.known = new Map([...(previous?.known ?? [])].filter(([filename]) => isUnaffected!(filename)));
  }

  /** For a call, or for a read of `.value`. */
  of(filename: string, event: Event): Callee {
    const known = this.known.get(filename) ?? this.known.set(filename, new WeakMap()).get(filename)!;
    return known.get(event) ?? known.set(event, this.ask(filename, event)).get(event)!;
  }

  private ask(filename: string, { kind, node }: Event): Callee {
    const { ts } = this;
    const last = this.nodeEndingAt(filename, node.end!, kind === "value");
    const checker = this.program.getTypeChecker();
    if (!last) return { kind: "unknown" };
    if (ts.isPropertyAccessExpression(last)) {
      const declaration = checker.getSymbolAtLocation(last.name)?.declarations?.[0];
      return (declaration && this.inStd(declaration)) ?? { kind: "uncompiled" };
    }
    const declaration = ts.isCallLikeExpression(last) ? checker.getResolvedSignature(last)?.declaration : undefined;
    if (declaration) return this.inStd(declaration) ?? this.declared(declaration);
    const isMethod = ts.isCallExpression(last) && ts.isPropertyAccessExpression(last.expression);
    return { kind: isMethod ? "method" : ts.isNewExpression(last) ? "uncompiled" : "unknown" };
  }

  private nodeEndingAt(filename: string, end: number, isRead: boolean): Node | undefined {
    const { ts } = this;
    const file = this.program.getSourceFile(filename);
    const offset = this.documents.get(filename)?.edited.editedOffset(end - 1);
    if (!file || offset === undefined) return undefined;
    const isWanted = isRead ? ts.isPropertyAccessExpression : ts.isCallLikeExpression;
    return nodesAt(ts, file, offset).findLast((node) => node.end === offset + 1 && isWanted(node));
  }

  private inStd(declaration: Declaration): Callee | undefined {
    const { ts } = this;
    if (!/\/runtime\/std\/[^/]+$/.test(declaration.getSourceFile().fileName)) return undefined;
    const [name, owner] = [declaration, declaration.parent].map((it) =>
      ts.getNameOfDeclaration(it as Declaration)?.getText(),
    );
    return name === undefined ? undefined : { kind: "std", path: owner ? `${owner}().${name}` : name };
  }

  private declared(declaration: Declaration): Callee {
    const { ts, program } = this;
    const file = declaration.getSourceFile();
    const document = this.documents.get(file.fileName);
    const hasBody = "body" in declaration && declaration.body !== undefined;
    if (document && hasBody)
      return { kind: "compiled", filename: file.fileName, end: document.edited.original(declaration.end, "end") };
    const isForeign = program.isSourceFileDefaultLibrary(file) || file.fileName.includes("/node_modules/");
    if (hasBody || (isForeign && !document)) return { kind: "uncompiled" };
    if (ts.isMethodSignature(declaration) || ts.isMethodDeclaration(declaration)) return { kind: "method" };
    return { kind: ts.isFunctionDeclaration(declaration) && !document ? "uncompiled" : "unknown" };
  }
}
