// What each name in a module means, for the analyses that follow values.
import type * as t from "@babel/types";
import { analyzeVariables } from "../variables/index.js";
import type { Variable, Variables } from "../variables/model.js";

export type { Variable };

export interface Names extends Pick<Variables, "dynamic" | "dynamicSources"> {
  /** Declarations and references alike. A global has no entry, nor has `arguments`. */
  variables: Map<t.Node, Variable>;
  declared: Variable[];
  globals: t.Identifier[];
  /** The whole analysis, which the transform goes on from. */
  layout: Variables;
}

/** Inside a declared class its name is a constant of its own, with the value that the declaration gives. */
function meaningOf(variable: Variable): Variable {
  const isInner = variable.kind === "own name" && variable.value!.node.type === "ClassDeclaration";
  const outer = isInner ? variable.scope!.parent!.names.get(variable.name) : undefined;
  if (outer?.writes !== 1) return variable;
  outer.escapes ||= variable.escapes;
  outer.captured ||= variable.captured;
  return outer;
}

export function resolveNames(program: t.Program): Names {
  const layout = analyzeVariables(program);
  const isOwn = ({ kind }: Variable): boolean => kind !== "global" && kind !== "arguments";
  const all = [...layout.units.values()].flatMap((unit) => unit.variables.filter(isOwn));
  const declared = all.filter((it) => meaningOf(it) === it);
  const variables = new Map<t.Node, Variable>(declared.map((it) => [it.id, it]));
  const globals: t.Identifier[] = [];
  let { dynamic } = layout;
  for (const { node, variable, called } of layout.references.values()) {
    if (isOwn(variable)) variables.set(node, meaningOf(variable));
    else globals.push(node);
    dynamic ||= variable.kind === "global" && node.name === "eval" && called === true;
  }
  const { names } = layout.scopes.get(program)!;
  for (const id of layout.exported) if (names.has(id.name)) variables.set(id, names.get(id.name)!);
  return { variables, declared, globals, dynamic, dynamicSources: layout.dynamicSources, layout };
}
