// A base class whose constructor returns an older object makes its subclass put private fields on that object. The
// engine cannot take those off again, so where the text shows such a base they are kept in tables, which roll back:
//
//   class A extends B { a = 1; #x = 2; }   →   class A extends B {
//                                                static #x = new WeakMap();
//                                                static #$init() { ‹define a›; A.#x.set(this, { v: 2 }); }
//                                                constructor(...args) { super(...args), A.#$init.call(this); }
//                                              }
//
// Any other such class is refused by the runtime, when it has to be undone.
import { parseExpression } from "@babel/parser";
import * as t from "@babel/types";
import { forEachChild } from "../parse/tree.js";

function holds(node: t.Node, test: (node: t.Node) => boolean, enters = (_: t.Node): boolean => true): boolean {
  let found = test(node);
  forEachChild(node, (child) => void (found ||= enters(child) && holds(child, test, enters)));
  return found;
}

const constructorOf = (node: t.Class): t.Node | undefined =>
  node.body.body.find((it) => t.isClassMethod(it, { kind: "constructor" }));

function returnsAnother(node: t.Node | undefined): boolean {
  const fn = t.isClass(node) ? constructorOf(node) : node;
  return (
    t.isFunction(fn) &&
    holds(
      fn,
      (it) => t.isReturnStatement(it) && !!it.argument,
      (it) => !t.isFunction(it),
    )
  );
}

/** Parses generated text as standing at `place`, with `part` for the name `$part`. */
function fill<Node extends t.Node>(text: string, { start, end, loc }: t.Node, part?: t.Node): Node {
  const root = parseExpression(text, { errorRecovery: true });
  const holes: t.Node[] = [];
  t.traverseFast(
    root,
    (it) => void (t.isIdentifier(Object.assign(it, { start, end, loc }), { name: "$part" }) && holes.push(it)),
  );
  for (const hole of holes) become(hole, part!);
  return root as t.Node as Node;
}

function become(node: t.Node, other: t.Node): void {
  for (const key of Object.keys(node)) Reflect.deleteProperty(node, key);
  Object.assign(node, other);
}

function lend(node: t.ClassDeclaration): void {
  const { name } = node.id!;
  const members = node.body.body;
  const own = members.filter((it) => "static" in it && !it.static && (t.isProperty(it) || t.isPrivate(it)));
  const names = new Set(own.flatMap((it) => (t.isClassPrivateProperty(it) ? it.key.id.name : [])));
  const isPlain = (it: t.Node): boolean =>
    t.isClassPrivateProperty(it) || (t.isClassProperty(it, { computed: false }) && t.isIdentifier(it.key));
  const hinders = (it: t.Node): boolean =>
    t.isClass(it) ||
    (t.isOptionalMemberExpression(it) && t.isPrivateName(it.property)) ||
    Object.hasOwn(t.getBindingIdentifiers(t.isIdentifier(it) ? t.noop() : it), name);
  const isSpecial = (it: t.Node): boolean => t.isSuper(it) || t.isMetaProperty(it);
  if (names.size === 0 || !own.every(isPlain) || holds(node.body, hinders) || own.some((it) => holds(it, isSpecial)))
    return;

  const isCalled = (it: t.Node): boolean =>
    "callee" in it &&
    t.isMemberExpression(it.callee) &&
    t.isPrivateName(it.callee.property) &&
    names.has(it.callee.property.id.name);
  if (holds(node.body, isCalled)) return;
  const member = (text: string, place: t.Node): t.ClassBody["body"][number] =>
    fill<t.ClassExpression>(`class extends A { ${text} }`, place).body.body[0];
  if (!constructorOf(node)) members.push(member("constructor(...args) { super(...args); }", node.id!));
  const rewrite = (it: t.Node): void => {
    forEachChild(it, rewrite);
    const key = t.isMemberExpression(it) ? it.property : t.isBinaryExpression(it) ? it.left : undefined;
    const table = t.isPrivateName(key) && names.has(key.id.name) && `${name}.#${key.id.name}`;
    if (table && t.isMemberExpression(it)) become(it, fill(`${table}.get($part).v`, it, it.object));
    else if (table) become(it, fill(`${table}.has($part)`, it, (it as t.BinaryExpression).right));
    else if (t.isCallExpression(it) && t.isSuper(it.callee))
      become(it, fill(`($part, ${name}.#$init.call(this), this)`, it, { ...it }));
  };
  rewrite(node.body);

  const init = member("static #$init() {}", node.body) as t.ClassPrivateMethod;
  for (const field of own as (t.ClassProperty | t.ClassPrivateProperty)[]) {
    const key = ((t.isPrivateName(field.key) ? field.key.id : field.key) as t.Identifier).name;
    // The literal gives an anonymous function the field's name.
    const quoted = JSON.stringify(t.isPrivateName(field.key) ? `#${key}` : key);
    const value = field.value ? `{ [${quoted}]: $part }[${quoted}]` : "void 0";
    const twice = `(() => { throw new TypeError("Cannot initialize #${key} twice on the same object"); })()`;
    const text = t.isPrivateName(field.key)
      ? `${name}.#${key}.has(this) ? ${twice} : ${name}.#${key}.set(this, { v: ${value} })`
      : `({}).constructor.defineProperty(this, ${quoted}, { value: ${value}, writable: true, enumerable: true, configurable: true })`;
    const { start, end, loc } = field;
    init.body.body.push({
      type: "ExpressionStatement",
      expression: fill(text, field, field.value ?? undefined),
      start,
      end,
      loc,
    });
  }
  const tables = [...names].map((key) => member(`static #${key} = new WeakMap();`, node.id!));
  node.body.body = [...tables, init, ...members.filter((it) => !own.includes(it))];
}

export function lendFields(program: t.Program): void {
  const bases = new Map<string, t.Node>();
  for (const item of program.body) {
    const node = ("declaration" in item && item.declaration) || item;
    if (
      t.isClassDeclaration(node) &&
      node.id &&
      t.isIdentifier(node.superClass) &&
      returnsAnother(bases.get(node.superClass.name))
    )
      lend(node);
    if ((t.isClassDeclaration(node) || t.isFunctionDeclaration(node)) && node.id) bases.set(node.id.name, node);
  }
}
