// `ame-lang/prettier`
import type { Parser, Printer, SupportLanguage } from "prettier";
import { parser } from "./parser.js";
import { printer } from "./printer.js";

export const languages: SupportLanguage[] = [
  { name: "AME", parsers: ["ame"], extensions: [".ame"], vscodeLanguageIds: ["ame"] },
];
export const parsers: { ame: Parser } = { ame: parser };
export const printers: { ame: Printer } = { ame: printer };

export default { languages, parsers, printers };
