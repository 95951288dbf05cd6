// The compiler's diagnostics as rules. A file is compiled once for all of them.
import type { Rule, SourceCode } from "eslint";
import { CATALOGUE } from "../../compiler/diagnostics/catalogue.js";
import type { Diagnostic } from "../../compiler/diagnostics/diagnostic.js";
import { LOADING } from "../../compiler/diagnostics/loading.js";
import { offsetOf } from "../../compiler/parse/repair.js";
import { Diagnoser, lengthAt } from "../language/diagnose.js";
import { OWN_MESSAGE, sourceBeingLinted } from "./processor.js";

const ERRORS = "compile-error";
/** These come from loading a program, and not from compiling a file. */
const ELSEWHERE = new Set([...Object.keys(LOADING), "include-not-found"]);
const WARNINGS = Object.entries(CATALOGUE).flatMap(([code, { severity }]) =>
  severity === "warning" && !ELSEWHERE.has(code) ? code : [],
);
const OWN_RULES = [...WARNINGS, "yield-under-atomic"];

const diagnoser = new Diagnoser(sourceBeingLinted);
const found = new WeakMap<SourceCode, Diagnostic[]>();

function ruleFor(name: string): Rule.RuleModule {
  return {
    meta: { type: "problem", schema: [], messages: { [OWN_MESSAGE]: "{{message}} {{help}}" } },
    create: ({ filename, sourceCode, report }) => ({
      Program() {
        const source = sourceBeingLinted(filename);
        if (source === undefined) return;
        if (!found.has(sourceCode)) found.set(sourceCode, diagnoser.diagnose(filename, source));
        for (const { code, line, column, message, help } of found.get(sourceCode)!) {
          if ((OWN_RULES.includes(code) ? code : ERRORS) !== name) continue;
          const end = column - 1 + lengthAt(source, offsetOf(source, { line, column }));
          const loc = { start: { line, column: column - 1 }, end: { line, column: end } };
          report({ loc, messageId: OWN_MESSAGE, data: { message, help } });
        }
      },
    }),
  };
}

export const rules = Object.fromEntries([...OWN_RULES, ERRORS].map((name) => [name, ruleFor(name)]));

export const severities = Object.fromEntries(
  Object.keys(rules).map((name) => [`ame/${name}`, WARNINGS.includes(name) ? "warn" : "error"] as const),
);
