// Most programs have no unprotected code at all, and their text shows it. They are separated whatever their aliasing.
import * as t from "@babel/types";
import { entryOf, isIO, membersOf, owners } from "../../../runtime/table/index.js";
import { nameAt } from "../../../runtime/table/paths.js";
import { constructOf } from "../../base/ast.js";
import type { Module, ModuleGraph } from "../graph/modules.js";
import type { Variable } from "../graph/scopes.js";
import { isMember, keyOf } from "../../base/syntax.js";
import { isKnownGlobal } from "./members.js";
import { textOf } from "./text.js";

/** A `loud` module may run code unprotected. One that is `oblique` can do so only through a name that it computes. */
export type Manner = "quiet" | "oblique" | "loud";

const QUIET_MEMBERS = /^(process\.(argv|env|exit|exitCode)|performance\.now)$/;
const QUIET_MODULES = /^(ame-lang\/std|node:(path|assert(\/strict)?))$/;
const LOUD_GLOBALS = /^(globalThis|process|crypto|performance|Abort\w+|AsyncDisposableStack|\w*Event\w*)$/;
const REFLECTIVE = /^(constructor|Reflect|fromEntries|define(Propert\w+)|getOwnPropertyDescriptors?|__\w+__)$/;

let subscriptions: Set<string> | undefined;

/** Whether it is the name of a way to have a plain function called from the event loop. */
function subscribes(name: string): boolean {
  subscriptions ??= new Set([
    ...["signal", "afterCommit", "watch"],
    ...owners()
      .filter((owner) => /^([A-Z]|node:assert)/.test(owner))
      .flatMap((owner) => [...membersOf(owner).keys()].filter((member) => entryOf(owner + member)!.later)),
  ]);
  return subscriptions.has(name);
}

function isQuietGlobal(name: string): boolean {
  if (/^(blockUntil|arguments|undefined|NaN|Infinity)$/.test(name)) return true;
  const entry = entryOf(name);
  const isLoud = entry && (entry.later !== 0 || entry.returns === "unknown");
  return isKnownGlobal(name) && !isLoud && !isIO(nameAt("", name)) && !LOUD_GLOBALS.test(name);
}

/** Whether the text shows that a key is a number, or a string with no letter of the program's choice. */
function isIndex(module: Module, node: t.Node | null | undefined, assumed = new Set<Variable>()): boolean {
  if (!node) return false;
  if (node.type === "NumericLiteral" || node.type === "UpdateExpression" || node.type === "UnaryExpression")
    return true;
  // A digit anywhere makes a sum none of the names that matter.
  if (node.type === "BinaryExpression")
    return node.operator !== "+" || [node.left, node.right].some((it) => isIndex(module, it, assumed));
  const variable = module.variables.get(node);
  if (!variable?.value || variable.value.path.length > 0 || variable.kind === "var" || variable.parameter !== undefined)
    return false;
  if (assumed.size === assumed.add(variable).size) return false;
  const isCounted = (id: t.Node): boolean => {
    const parent = textOf(module).parents.get(id)!;
    return (
      parent.type === "UpdateExpression" ||
      (parent.type === "AssignmentExpression" && /^([-+*/%]|>>>?|<<)=$/.test(parent.operator))
    );
  };
  return (variable.assignments ?? []).every(isCounted) && isIndex(module, variable.value.node, assumed);
}

export function mannerOf(module: Module, graph: ModuleGraph): Manner {
  const isQuiet = (source: string): boolean =>
    QUIET_MODULES.test(source) || typeof graph.load(source, module) === "object";
  if (module.dynamic || !module.sources.every(isQuiet)) return "loud";
  const harmless = new Set<t.Node>();
  let loud = false;
  let oblique = false;
  t.traverseFast(module.program, (node) => {
    const name = t.isIdentifier(node) ? node.name : t.isStringLiteral(node) ? node.value : "";
    loud ||= subscribes(name) || constructOf(node) === "unprotected" || t.isImportExpression(node);
    if (t.isClassMethod(node, { kind: "constructor" })) harmless.add(node.key);
    oblique ||= REFLECTIVE.test(name) && !harmless.has(node);
    if ("computed" in node && node.computed && keyOf(node as t.MemberExpression) === undefined) {
      const key = isMember(node) ? node.property : node.key;
      const isSymbol =
        isMember(key) &&
        t.isIdentifier(key.object, { name: "Symbol" }) &&
        !module.variables.has(key.object) &&
        !key.computed;
      oblique ||= !isSymbol && !isIndex(module, key);
    }
    if (isMember(node) && t.isIdentifier(node.object) && QUIET_MEMBERS.test(`${node.object.name}.${keyOf(node)}`))
      harmless.add(node.object);
  });
  if (loud || !module.globals.every((id) => harmless.has(id) || isQuietGlobal(id.name))) return "loud";
  return oblique ? "oblique" : "quiet";
}

/** Whether the module has an `atomic` block, or may use a function of the library that calls back in one. */
export function mayBeAtomic({ program, dynamic, declared }: Module): boolean {
  const isPlainImport = (node: t.Node): boolean =>
    t.isImportDeclaration(node) && node.specifiers.every((it) => it.type === "ImportSpecifier");
  let found = dynamic || declared.some(({ imported }) => /^(changed|watch)$/.test(imported?.name ?? ""));
  t.traverseFast(program, (node) => {
    found ||= constructOf(node) === "atomic" || (t.isImportExpression(node) && node.source.type !== "StringLiteral");
    found ||= "source" in node && t.isStringLiteral(node.source, { value: "ame-lang/std" }) && !isPlainImport(node);
  });
  return found;
}
