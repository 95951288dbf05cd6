// Standard decorators and `accessor` fields. The class is made by a function that is called at once, so that each
// evaluation has its own state. What the class's head evaluates are the arguments, where it may still wait.
//
// `@d class C { @e m() {} }` → `((_d, _e) => { const s = decoration("C", _d); let C;
//   ({ C: class { static { s.member("method", "m", …, _e); C = s.apply(this); } m() {} } }); return s.finish(); })([d], [e])`
import * as t from "@babel/types";
import { DECORATION } from "./decorator-helper.js";
import type { Builder } from "./template.js";
import { replaceChildren, startsFunction } from "./tree.js";

type Member = t.ClassBody["body"][number];
type Field = t.ClassProperty | t.ClassPrivateProperty | t.ClassAccessorProperty;
type Keyed = Field | t.ClassMethod | t.ClassPrivateMethod;

function decoratorsOf(node: t.Node): t.Decorator[] {
  return ("decorators" in node && node.decorators) || [];
}

export function isDecorated(node: t.Class): boolean {
  return [node, ...node.body.body].some((it) => decoratorsOf(it).length > 0 || it.type === "ClassAccessorProperty");
}

export function keyText(key: t.Node): string {
  if (key.type === "PrivateName") return `#${key.id.name}`;
  return key.type === "Identifier" ? key.name : String((key as t.StringLiteral).value);
}

function kindOf(member: Keyed): string {
  if (member.type === "ClassAccessorProperty") return "accessor";
  if (!t.isMethod(member)) return "field";
  return member.kind === "method" ? "method" : `${member.kind}ter`;
}

function hasPrivateName(node: t.Node): boolean {
  let found = false;
  t.traverseFast(node, (it) => void (found ||= it.type === "PrivateName"));
  return found;
}

class DecoratedClass {
  private readonly parameters: string[] = [];
  private readonly values: t.Expression[] = [];
  private readonly registrations: t.Statement[] = [];
  private readonly state: string;

  constructor(
    private readonly b: Builder,
    private readonly node: t.Class,
  ) {
    this.state = b.fresh("class");
  }

  private evaluated(hint: string, value: t.Expression): string {
    this.values.push(value);
    this.parameters.push(this.b.fresh(hint));
    return this.parameters.at(-1)!;
  }

  /** Takes the decorators off a node. `@a.b` is called as a method of `a`. */
  private decorators(node: t.Class | Keyed): t.Expression {
    const { b } = this;
    const list = decoratorsOf(node).map(({ expression }) => {
      if (expression.type !== "MemberExpression") return expression;
      if (expression.object.type === "Super") return b.expression(expression)`${expression}.bind(this)`;
      const [name, { object }] = [b.fresh("owner"), expression];
      expression.object = b.expression(object)`${name}`;
      return b.expression(expression)`((${name}) => ${expression}.bind(${name}))(${object})`;
    });
    node.decorators = null;
    return b.expression(node)`[${list}]`;
  }

  /** Tells the state of a member, and gives its number there. */
  private register(member: Keyed, key: string, list: t.Expression | string): number {
    const { b, state } = this;
    const kind = kindOf(member);
    const own = t.isPrivateName(member.key) && keyText(member.key);
    const place = own ? `${member.static ? `${state}.home(object)` : "object"}.${own}` : `object[${key}]`;
    const access = [
      `has: (object) => ${own || key} in ${own && member.static ? `${state}.home(object)` : "object"}`,
      ...(kind === "setter" ? [] : [`get: (object) => ${place}`]),
      ...(kind === "method" || kind === "getter" ? [] : [`set: (object, value) => { ${place} = value; }`]),
    ];
    const facts = `"${kind}", ${key}, ${member.static}, ${Boolean(own)}`;
    const [statement] = b.statements(member)`${state}.member(${facts}, ${list}, { ${access.join(", ")} });`;
    return this.registrations.push(statement) - 1;
  }

  /** A decorated private method is defined as a public one, which `apply` takes away. This is what reaches it. */
  private forwarders(member: Keyed, index: number): Member[] {
    const [kind, name, prefix] = [kindOf(member), keyText(member.key), member.static ? "static" : ""];
    const descriptor = `${this.state}.members[${index}].descriptor`;
    const result = kind === "method" ? `${descriptor}.value` : `${descriptor}.get.call(this)`;
    const getter = kind === "setter" ? "" : `${prefix} get ${name}() { return ${result}; }`;
    const setter = `${prefix} set ${name}(value) { ${descriptor}.set.call(this, value); }`;
    return this.b.members(member)`${getter} ${kind === "setter" || kind === "accessor" ? setter : ""}`;
  }

  /** Runs `code` at this point among the fields. */
  private step(origin: t.Node, isStatic: boolean, code: string): Member[] {
    const at = this.b.members(origin);
    return isStatic ? at`static { ${code}; }` : at`#${this.b.fresh("step")} = ${code};`;
  }

  /** `accessor x = 1` → `#x = 1; get x() { return this.#x } set x(value) { this.#x = value }` */
  private accessor(member: Field, key: string): Member[] {
    const storage = `#${this.b.fresh("storage")}`;
    const [prefix, home] = member.static ? ["static", `${this.state}.original`] : ["", "this"];
    return this.b.members(member)`${prefix} ${storage} = ${member.value ?? "void 0"};
      ${prefix} get ${key}() { return ${home}.${storage}; }
      ${prefix} set ${key}(value) { ${home}.${storage} = value; }`;
  }

  private member(member: Keyed): Member[] {
    const { b, state } = this;
    const computed = "computed" in member && member.computed;
    let list: t.Expression | string | undefined = decoratorsOf(member).length > 0 ? this.decorators(member) : undefined;
    // Only code inside the class can use its private names.
    if (list && !hasPrivateName(list)) list = this.evaluated("decorators", list);
    let key = computed ? "" : JSON.stringify(keyText(member.key));
    if (computed) {
      const toKey = b.helper(member, "toKey", `(key) { return typeof key === "symbol" ? key : \`\${key}\`; }`);
      key = this.evaluated("key", b.expression(member.key)`${toKey}(${member.key})`);
      member.key = b.expression(member.key)`${key}`;
    }
    const isPrivate = t.isPrivateName(member.key);
    const written = computed ? `[${key}]` : isPrivate && !list ? keyText(member.key) : key;
    const isAccessor = member.type === "ClassAccessorProperty";
    if (!t.isMethod(member) && member.value && !computed && (list || isAccessor))
      member.value = b.named(member.value, keyText(member.key));
    if (!list) return isAccessor ? this.accessor(member, written) : [member];

    const index = this.register(member, key, list);
    const forwarders = isPrivate && kindOf(member) !== "field" ? this.forwarders(member, index) : [];
    if (t.isMethod(member)) {
      if (!isPrivate) return [member];
      const visible = { ...member, type: "ClassMethod", computed: false, key: b.expression(member.key)`${key}` };
      return [visible as Member, ...forwarders];
    }
    const self = member.static ? `${state}.result` : "this";
    member.value = b.expression(member)`${state}.initial(${`${index}, ${self}`}, ${member.value ?? "void 0"})`;
    const after = this.step(member, member.static, `${state}.after(${index}, ${self})`);
    return [...(isAccessor ? this.accessor(member, written) : [member]), ...forwarders, ...after];
  }

  /** A class's decorator may replace it. Static code then sees the new one, while private members stay on the old. */
  private followReplacement(): void {
    const { b, state } = this;
    const members = this.node.body.body;
    const privates = members.flatMap((it) =>
      (t.isPrivate(it) || t.isClassAccessorProperty(it)) && it.static ? keyText(it.key) : [],
    );
    const visit = (node: t.Node, isStatic: boolean): t.Node => {
      if (node.type === "ThisExpression" && isStatic) return b.expression(node)`${state}.result`;
      const keepsThis = (key: string): boolean => t.isArrowFunctionExpression(node) || !startsFunction(node, key);
      replaceChildren(node, (child, key) => visit(child, isStatic && keepsThis(key)));
      if (t.isMemberExpression(node) && t.isPrivateName(node.property) && privates.includes(keyText(node.property)))
        node.object = b.expression(node.object)`${state}.home(${node.object})`;
      return node;
    };
    for (const member of members) {
      const isStatic = member.type === "StaticBlock" || (!t.isMethod(member) && member.static === true);
      replaceChildren(member, (child, key) => (startsFunction(member, key) ? visit(child, isStatic) : child));
    }
  }

  lower(name: string): t.Expression {
    const { b, node, state } = this;
    const isReplaceable = decoratorsOf(node).length > 0;
    if (isReplaceable) this.followReplacement();
    const own = isReplaceable ? this.evaluated("decorators", this.decorators(node)) : "[]";
    if (node.superClass) node.superClass = b.expression(node.superClass)`${this.evaluated("base", node.superClass)}`;
    const startsInstance = node.body.body.some((it) => t.isMethod(it) && !it.static && decoratorsOf(it).length > 0);
    const members = node.body.body.flatMap((it) => ("key" in it ? this.member(it as Keyed) : it));
    const inner = node.id?.name ?? b.fresh("self");
    const body = [
      ...b.members(
        node,
      )`static { ${this.registrations}; ${inner} = ${state}.apply(this); ${state}.start(${inner}, true); }`,
      ...(startsInstance ? this.step(node, false, `${state}.start(this, false)`) : []),
      ...members,
    ];
    const plain = { ...node, type: "ClassExpression", id: null, body: { ...node.body, body } } as t.ClassExpression;
    t.removeComments(plain);
    return b.expression(node)`((${this.parameters.join(", ")}) => {
      const ${state} = ${b.helper(node, "decoration", DECORATION)}(${JSON.stringify(name)}, ${own});
      let ${inner};
      ${b.named(plain, name)};
      return ${state}.finish();
    })(${this.values})`;
  }
}

/** The class as an expression with no decorators. `name` is for one that has none of its own. */
export function withoutDecorators(b: Builder, node: t.Class, name: string): t.Expression {
  return new DecoratedClass(b, node).lower(node.id?.name ?? name);
}
