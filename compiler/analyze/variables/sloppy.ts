// What sloppy code and CommonJS add to the meaning of a variable.
import { traverseFast } from "@babel/types";
import type * as t from "@babel/types";
import type { Unit, Variable, Variables } from "./model.js";

/** A `var` of one of these names, at the top of a CommonJS file, is the parameter that Node passes in. */
export function isWrapperParameter({ name, kind, scope }: Variable): boolean {
  const { node } = scope!.unit;
  const isScript = node.type === "Program" && node.sourceType === "script";
  return isScript && kind === "var" && /^(exports|require|module|__filename|__dirname)$/.test(name);
}

/** Finds the parameters whose tie to `arguments` can be seen. Neither a cell nor a resumed call would keep it. */
export function tieParameters(unit: Unit, { references }: Variables): void {
  const list = unit.strict ? undefined : unit.variables.find((it) => it.kind === "arguments");
  const { params } = unit.node as t.Function;
  if (!list?.references.length || params.some((it) => it.type !== "Identifier")) return;
  const isPart = (node: t.Node): node is t.MemberExpression =>
    node.type === "MemberExpression" && references.get(node.object)?.variable === list;
  let uses = list.references.length;
  let written = false;
  traverseFast(unit.node, (node) => {
    if (isPart(node) && !node.computed) uses--;
    if (node.type === "AssignmentExpression") written ||= isPart(node.left);
    if (node.type === "UpdateExpression") written ||= isPart(node.argument);
  });
  params.forEach((param, index) => {
    const { variable } = references.get(param)!;
    if (uses > 0 && (written || variable.writeOffsets.length > 0)) variable.argument = index;
  });
}
