// What the compiler sees of a project's other files, and whether that is still as it was.
import { statSync } from "node:fs";
import { readSource } from "../compiler/base/host.js";
import type { Host } from "../compiler/base/options.js";
import { Resolver } from "../compiler/base/resolve.js";
import { digest } from "./cache.js";

/** An import, and the compiled file that it was taken to name. */
export type Link = [specifier: string, importer: string, file: string | null];

/** Every question that a compilation asked of its host, with the answer. */
export interface Inputs {
  links: Link[];
  libraries: [specifier: string, importer: string, answer: boolean][];
  texts: [file: string, digest: string | null][];
}

/** A file that changed this recently could change again within one tick of its disk's clock. */
const SETTLING_MS = 2000;

export class Sources implements Host {
  private resolver = new Resolver();
  private required: Resolver | undefined;
  private readonly located = new Map<string, string | undefined>();
  private readonly texts = new Map<string, { stamp: string; text: string; digest?: string }>();
  private inputs: Inputs | undefined;

  constructor(private readonly compiles: (file: string) => boolean) {}

  /** The file that an import names, compiled or not. */
  locate(specifier: string, importer: string): string | undefined {
    const key = `${importer}\0${specifier}`;
    if (this.located.has(key)) return this.located.get(key);
    const file = this.resolver.locate(specifier, importer);
    if (file !== undefined) this.located.set(key, file);
    return file;
  }

  mapped(specifier: string, importer: string): string | undefined {
    return this.resolver.mapped(specifier, importer);
  }

  /** Takes the word of whoever really loads the import. True if that changes what the compiler is told. */
  correct([specifier, importer, assumed]: Link, file: string | undefined): boolean {
    this.located.set(`${importer}\0${specifier}`, file);
    return (this.resolve(specifier, importer) ?? null) !== assumed;
  }

  /** For when files may have come or gone. */
  forget(): void {
    this.resolver = new Resolver();
    this.required = undefined;
    this.located.clear();
  }

  readonly resolve = (specifier: string, importer: string): string | undefined => {
    const found = this.locate(specifier, importer);
    const file = found !== undefined && this.compiles(found) ? found : undefined;
    this.inputs?.links.push([specifier, importer, file ?? null]);
    return file;
  };

  readonly isLibrary = (specifier: string, importer: string): boolean => {
    const file = (this.required ??= new Resolver("require")).locate(specifier, importer);
    const answer = file !== undefined && !file.endsWith(".json") && !this.compiles(file);
    this.inputs?.libraries.push([specifier, importer, answer]);
    return answer;
  };

  readonly read = (file: string): string => {
    const noted: Inputs["texts"][number] = [file, null];
    this.inputs?.texts.push(noted);
    const entry = this.entry(file);
    if (this.inputs) noted[1] = entry.digest ??= digest(entry.text);
    return entry.text;
  };

  record<T>(action: () => T): [T, Inputs] {
    const inputs: Inputs = (this.inputs = { links: [], libraries: [], texts: [] });
    try {
      return [action(), inputs];
    } finally {
      this.inputs = undefined;
    }
  }

  stillGives({ links, libraries, texts }: Inputs): boolean {
    return (
      texts.every(([file, expected]) => this.digestOf(file) === expected) &&
      libraries.every(([specifier, importer, answer]) => this.isLibrary(specifier, importer) === answer) &&
      links.every(([specifier, importer, file]) => (this.resolve(specifier, importer) ?? null) === file)
    );
  }

  private digestOf(file: string): string | null {
    try {
      const entry = this.entry(file);
      return (entry.digest ??= digest(entry.text));
    } catch {
      return null;
    }
  }

  /** Most files of a package reach the same others, so each is read once for as long as it does not change. */
  private entry(file: string): { text: string; digest?: string } {
    const stats = statSync(file, { throwIfNoEntry: false });
    const stamp = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
    if (this.texts.get(file)?.stamp === stamp) return this.texts.get(file)!;
    const entry = { stamp, text: readSource(file) };
    if (stats && Date.now() - stats.ctimeMs > SETTLING_MS) this.texts.set(file, entry);
    return entry;
  }
}
