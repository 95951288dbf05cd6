// An object in a region is left to the region's own checks, provided that no other task could reach it before it joined.
// A thing stands for many objects, so that has to follow from the text that comes after the place where they are made.
import * as t from "@babel/types";
import { constructOf } from "../../base/ast.js";
import { forEachChild } from "../../parse/tree.js";
import { isMember, keyOf } from "../../base/syntax.js";
import { textOf } from "./text.js";
import { isCollection, type Thing, type Things } from "./things.js";
import type { Instance, Side, Value, World } from "./world.js";

export interface Addition {
  /** What `add` is, for each receiver. */
  methods: Things[];
  argument: Value;
}

export function additionsAt(world: World, instance: Instance, node: t.Node): Addition[] {
  const key = `${world.idOf(instance)} ${world.idOf(node)}`;
  return world.additions.get(key) ?? world.additions.set(key, []).get(key)!;
}

interface Quest {
  world: World;
  thing: Thing;
  instance: Instance;
  side: Side;
  /** The functions whose callers have been asked. */
  asked: Set<Instance>;
}

/** What certainly becomes of the object. One that is "kept" has been given to nothing. */
type Fate = "joined" | "kept" | "escaped";

export function joinsUnseen(world: World, thing: Thing): boolean {
  // The checks do not cover the steps of an iterator, the parts of a host's object, or another view of the same bytes.
  if (!thing.inRegion || !thing.single || thing.aliased || thing.kind === "iterator" || thing.kind === "hosted")
    return false;
  const quest: Quest = { world, thing, instance: thing.instance!, side: thing.at!.side, asked: new Set() };
  const fates = [...(thing.builders ?? [])].map((instance) => {
    const { node } = instance;
    const steps = t.isFunction(node) ? [...node.params, ...(node.body as t.BlockStatement).body] : [node];
    return follow(
      { ...quest, instance },
      steps,
      (it) => it.type === "ThisExpression" || it.type === "Super",
      undefined,
    );
  });
  return !fates.includes("escaped") && (fates.includes("joined") || joins(quest, thing.node!));
}

/** Whether `node` is a call of a region's `add`, and of nothing else. */
function isAddition({ world, instance }: Quest, node: t.Node, thing?: Thing): node is t.CallExpression {
  const additions = node.type === "CallExpression" ? additionsAt(world, instance, node) : [];
  const isAdd = ({ items }: Things): boolean => items.length === 1 && items[0].path === ":Region.prototype.add";
  const adds = ({ methods, argument }: Addition): boolean =>
    methods.length > 0 && methods.every(isAdd) && (!thing || Boolean(argument?.items.includes(thing)));
  return additions.length > 0 && additions.every(adds);
}

/** Whether the value of an expression, which nothing else has, joins before another task can get it. */
function joins(quest: Quest, node: t.Node): boolean {
  const { thing, instance } = quest;
  const { parents, captures } = textOf(instance.module);
  const parent = parents.get(node)!;
  if (isAddition(quest, parent, thing)) return parent.arguments[0] === node;
  if (parent.type === "ConditionalExpression" && parent.test !== node) return joins(quest, parent);
  if (parent.type === "ReturnStatement" || (parent === instance.node && t.isFunction(parent) && parent.body === node))
    return joinsInCallers(quest);
  const above = parents.get(parent)!;
  if (isMember(parent) && keyOf(parent) === "fill" && t.isCallExpression(above, { callee: parent }))
    return isCollection(thing) && joins(quest, above);
  const variable = parent.type === "VariableDeclarator" ? instance.module.variables.get(parent.id) : undefined;
  if (variable?.writes !== 1 || above.type !== "VariableDeclaration") return false;
  const statement = t.isExportDeclaration(parents.get(above)) ? parents.get(above)! : above;
  const block = parents.get(statement)!;
  if (block.type !== "Program" && block.type !== "BlockStatement") return false;
  const steps = [
    ...above.declarations.slice(above.declarations.indexOf(parent as t.VariableDeclarator) + 1),
    ...block.body.slice(block.body.indexOf(statement as t.Statement) + 1),
  ];
  // An exported one is there for others as soon as the module commits.
  const exported = [...instance.module.exports.values()].some(
    (it) => "type" in it && instance.module.variables.get(it) === variable,
  );
  const since = exported ? 0 : (captures.get(variable)?.start ?? Infinity);
  return follow(quest, steps, (it) => instance.module.variables.get(it) === variable, since) === "joined";
}

function joinsInCallers(quest: Quest): boolean {
  const { instance, asked } = quest;
  const { async, generator } = instance.node as t.Function;
  if (async || generator || instance.constructing) return false;
  if (asked.size === asked.add(instance).size) return true;
  return instance.callers.every(
    (at) => at.via === "text" && !at.detached && joins({ ...quest, instance: at.instance, side: at.side }, at.node),
  );
}

/** `since` is where a closure may first have the variable that holds the object. It is undefined for `this`. */
function follow(quest: Quest, steps: t.Node[], names: (node: t.Node) => boolean, since: number | undefined): Fate {
  let escaped = false;
  for (const step of steps.flatMap(partsOf)) {
    const isAdded = (node: t.Node): boolean =>
      isAddition(quest, node, quest.thing) && node.arguments.length > 0 && names(node.arguments[0]);
    const expression = expressionOf(step);
    const isExposed: boolean = escaped || (since ?? Infinity) < step.end!;
    const isSafe = !isExposed || (quest.side === "protected" && cannotFail(quest, step));
    if (
      expression &&
      isAdded(expression) &&
      isSafe &&
      keeps(quest, (expression as t.CallExpression).callee, names, since)
    )
      return "joined";
    if (addsEach(quest, step, names) && (!isExposed || quest.side === "protected")) return "joined";
    if (step.type === "ReturnStatement" && step.argument && names(step.argument))
      return !isExposed && since !== undefined && joinsInCallers(quest) ? "joined" : "escaped";
    escaped = isExposed || !keeps(quest, step, names, since);
    // Within a fragment it may be given away, if nothing can commit before it joins.
    if (escaped && !(quest.side === "protected" && cannotFail(quest, step))) return "escaped";
  }
  return escaped ? "escaped" : "kept";
}

function partsOf(step: t.Node): t.Node[] {
  if (step.type === "ExportNamedDeclaration") return step.declaration ? partsOf(step.declaration) : [];
  return step.type === "VariableDeclaration" && !step.kind.endsWith("using") ? step.declarations : [step];
}

function expressionOf(step: t.Node): t.Node | null | undefined {
  const node =
    step.type === "ExpressionStatement"
      ? step.expression
      : step.type === "VariableDeclarator"
        ? step.init
        : step.type === "ReturnStatement"
          ? step.argument
          : undefined;
  return node?.type === "AssignmentExpression" && node.operator === "=" && node.left.type === "Identifier"
    ? node.right
    : node;
}

/** `for (const it of [a, b]) area.add(it);` */
function addsEach(quest: Quest, step: t.Node, names: (node: t.Node) => boolean): boolean {
  if (
    step.type !== "ForOfStatement" ||
    step.await ||
    step.right.type !== "ArrayExpression" ||
    step.left.type !== "VariableDeclaration"
  )
    return false;
  const { variables } = quest.instance.module;
  const [body, ...more] = step.body.type === "BlockStatement" ? step.body.body : [step.body];
  const call = body?.type === "ExpressionStatement" && more.length === 0 ? body.expression : undefined;
  const variable = variables.get(step.left.declarations[0].id);
  if (!call || !variable || !isAddition(quest, call, quest.thing) || variables.get(call.arguments[0]) !== variable)
    return false;
  return step.right.elements.some((it) => it && names(it)) && cannotFail(quest, step.right) && cannotFail(quest, call);
}

function hasAccessors(thing: Thing): boolean {
  const chain = new Set([thing]);
  for (const link of chain) for (const next of link.prototype.items) chain.add(next);
  return [...chain].some(({ accessors, kind }) => accessors.items.length > 0 || kind === "library" || kind === "host");
}

/** Whether some code only reads and writes the object's properties, or fills it. */
function keeps(
  { thing, instance }: Quest,
  step: t.Node,
  names: (node: t.Node) => boolean,
  since: number | undefined,
): boolean {
  const { parents } = textOf(instance.module);
  let kept = true;
  const visit = (node: t.Node, inClosure: boolean): void => {
    if (t.isFunction(node) && (since !== undefined || node.type !== "ArrowFunctionExpression")) return;
    // A constructor that returns gives its object away.
    if (node.type === "ReturnStatement" && since === undefined && !inClosure) kept = false;
    if (!names(node)) return forEachChild(node, (child) => visit(child, inClosure || t.isFunction(node)));
    const parent = parents.get(node)!;
    if (node.type === "Super" && parent.type === "CallExpression" && !inClosure) return;
    const above = parents.get(parent)!;
    const isCalled = ("callee" in above && above.callee === parent) || above.type === "TaggedTemplateExpression";
    const fills =
      isCollection(thing) &&
      isMember(parent) &&
      /^(push|set|add|fill)$/.test(keyOf(parent) ?? "") &&
      parents.get(above)!.type === "ExpressionStatement";
    const isSelf = isMember(parent) && keyOf(parent) === "buffer";
    kept &&=
      !inClosure && !isSelf && isMember(parent) && parent.object === node && (isCalled ? fills : !hasAccessors(thing));
  };
  visit(step, false);
  return kept;
}

/** Whether it neither commits, throws nor jumps. */
function cannotFail(quest: Quest, node: t.Node | null | undefined): boolean {
  const all = (nodes: (t.Node | null | undefined)[]): boolean => nodes.every((it) => cannotFail(quest, it));
  if (!node || t.isFunction(node)) return !node || !("computed" in node && node.computed);
  switch (node.type) {
    case "Identifier":
    case "ThisExpression":
    case "EmptyStatement":
    case "ImportDeclaration":
      return true;
    case "ExpressionStatement":
      return all([node.expression]);
    case "VariableDeclarator":
      return node.id.type === "Identifier" && all([node.init]);
    case "ArrayExpression":
      return all(node.elements);
    case "ObjectExpression":
      return all(node.properties);
    case "ObjectProperty":
      return !node.computed && all([node.value]);
    case "UnaryExpression":
      if (constructOf(node) === "fork" && node.argument.type === "CallExpression")
        return all([node.argument.callee, ...node.argument.arguments]);
      return constructOf(node) === "forkBlock" || (node.operator === "-" && node.argument.type === "NumericLiteral");
    case "CallExpression": {
      if (isMember(node.callee)) return isAddition(quest, node) && all([node.callee.object, ...node.arguments]);
      const { imported } = quest.instance.module.variables.get(node.callee) ?? {};
      return imported?.source === "ame-lang/std" && imported.name === "region";
    }
    default:
      return t.isLiteral(node) && node.type !== "TemplateLiteral";
  }
}
