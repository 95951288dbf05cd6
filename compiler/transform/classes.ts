import { isPrivate, isProperty, traverseFast } from "@babel/types";
import type * as t from "@babel/types";
import type { Unit } from "../analyze/variables/model.js";
import { Emitter } from "./emitter.js";
import { expression } from "./expressions.js";
import type { File } from "./file.js";
import { capturedBy, finishBody, lowerFunction, takeHandshake } from "./functions.js";
import { capturing, localOf } from "./liveness.js";
import { isGeneratorMethod, keyOf, keyText, methodKey } from "./objects.js";
import { statements } from "./statements.js";
import { unsupported } from "./unsupported.js";
import { closing } from "./variables.js";
import * as b from "./build.js";

type Member = t.ClassBody["body"][number];

/** It runs as the class is made, and may use the keys that were computed for it. */
function staticBlock(body: b.Stmt[], keys: (b.Expr | undefined)[]): Member {
  return capturing(
    { type: "StaticBlock", body },
    keys.flatMap((key) => (key && localOf(key)) ?? []),
  );
}

/** An initializer that needs statements becomes an arrow function that is called at once. */
function field(e: Emitter, node: t.ClassProperty | t.ClassPrivateProperty, unit: Unit): b.Expr | null {
  if (!node.value) return null;
  const inner = new Emitter(e.file, unit, false);
  const name = "computed" in node && node.computed ? undefined : keyText(node.key);
  const value = expression(inner, node.value, name);
  if (inner.out.length === 0 && !inner.tracks) return b.unwrapName(value);
  return b.call(b.arrow([], b.block(finishBody(inner, [...inner.out, b.returns(value)], false))), []);
}

function member(e: Emitter, node: Member, key: b.Expr | undefined): Member {
  const unit = e.file.variables.units.get(node)!;
  switch (node.type) {
    case "ClassMethod":
    case "ClassPrivateMethod":
      return Object.assign(lowerFunction(e, node), { key }) as Member;
    case "ClassProperty":
    case "ClassPrivateProperty":
      return capturing({ ...node, key, value: field(e, node, unit) } as Member, capturedBy(e, unit));
    case "StaticBlock": {
      const inner = new Emitter(e.file, unit, false);
      statements(inner, node, node.body);
      return capturing({ type: "StaticBlock", body: finishBody(inner, inner.out, false) }, capturedBy(e, unit));
    }
    default:
      return unsupported(e, node, node.type);
  }
}

/** Only code inside the class can name a private field, so the class hands the runtime two functions for each. */
function fieldSlot(file: File, key: t.PrivateName): b.Expr {
  const [object, value] = [file.id("object"), file.id("value")];
  const access = b.member(object, key);
  const args = [b.string(keyText(key)), b.arrow([object], access), b.arrow([object, value], b.assign(access, value))];
  return b.construct(file.runtime("Field"), args);
}

/** What a class extends, and its computed keys, are evaluated before it, where its own names do not exist. */
function checkHead(e: Emitter, node: t.Class): void {
  const members = node.body.body;
  const keys = members.flatMap((it) => ("computed" in it && it.computed ? [it.key] : []));
  const declares = (name: string): boolean => members.some((it) => isPrivate(it) && it.key.id.name === name);
  for (const part of [node.superClass, ...keys]) {
    traverseFast(part, (it) => {
      if (it.type === "PrivateName" && part !== node.superClass && declares(it.id.name))
        unsupported(e, it, "A computed key that uses a private name of its own class");
      const variable = e.file.variables.references.get(it)?.variable;
      if (node.type !== "ClassExpression" || !variable || variable.name !== node.id?.name) return;
      if (variable.offset < node.start! || variable.offset >= node.end!)
        unsupported(e, it, "A class expression that names itself after `extends` or in a computed key");
    });
  }
}

/**
 * A base class may give its subclass an older object to put fields on, so the runtime is told before the first of them.
 * Gives the variable that has to hold the class, if there is any field.
 */
function guardFields(file: File, node: t.Class, members: Member[]): t.Identifier | undefined {
  const own = members.filter(
    (it) => "static" in it && !it.static && (isProperty(it) || isPrivate(it)),
  ) as t.ClassProperty[];
  if (own.length === 0) return undefined;
  const itself = file.fresh("class");
  const keys = own.flatMap((it) => (isPrivate(it as t.Node) || it.computed ? [] : b.string(keyText(it.key))));
  const told = file.call(
    "definingFields",
    b.THIS,
    itself,
    b.array(keys),
    b.boolean(keys.length < own.length),
    file.site(node),
  );
  const barrier = b.logical("&&", file.register("watch"), told);
  const [first] = own;
  if (own.some((it) => isPrivate(it as t.Node))) {
    const key: t.PrivateName = { type: "PrivateName", id: file.id("fields") };
    members.unshift(capturing({ type: "ClassPrivateProperty", key, value: barrier, static: false } as Member, []));
  } else {
    const name = first.computed ? undefined : keyText(first.key);
    first.value = b.sequence(barrier, first.value ? b.named(first.value, name) : b.UNDEFINED);
  }
  return itself;
}

export function lowerClass(e: Emitter, node: t.Class, name?: string | b.Expr): b.Expr {
  const { file } = e;
  const nodes = node.body.body;
  checkHead(e, node);
  const superClass = node.superClass && e.pin(expression(e, node.superClass));
  const keys = nodes.map((it) =>
    "key" in it
      ? keyOf(e, it, it.static === true && "kind" in it && (it.kind === "get" || it.kind === "set"))
      : undefined,
  );
  const fields = nodes.filter((it) => it.type === "ClassPrivateProperty").map((it) => it.key);
  const privateNames = new Map<string, t.Identifier | null>();
  for (const it of nodes) if (it.type === "ClassPrivateMethod") privateNames.set(it.key.id.name, null);
  for (const { id } of fields) privateNames.set(id.name, file.fresh(id.name));
  file.classes.push(node);
  file.privateNames.push(privateNames);
  const members = nodes.map((it, index) => member(e, it, keys[index]));
  file.privateNames.pop();
  file.classes.pop();

  const closures = nodes.map((it) => file.variables.units.get(it)!);
  const slots = fields.map((key) => privateNames.get(key.id.name)!);
  const setUp = fields.map((key, index) => b.statement(b.assign(slots[index], fieldSlot(file, key))));
  const ownName = node.id?.name ?? name;
  if (typeof ownName === "string") setUp.push(b.statement(file.call("keepName", b.THIS, b.string(ownName))));
  setUp.push(...file.barriers.exposeClass(file, node, closures, fields));
  if (!nodes.some((it) => it.type === "ClassMethod" && it.kind === "constructor")) {
    // The handshake also marks the class's text as compiled.
    const body = b.block([takeHandshake(file), b.statement(file.call("created", b.THIS))]);
    if (superClass) setUp.push(takeHandshake(file));
    else
      members.push(
        capturing(
          { type: "ClassMethod", kind: "constructor", key: b.id("constructor"), params: [], body } as unknown as Member,
          [],
        ),
      );
  }
  const itself = superClass ? guardFields(file, node, members) : undefined;
  if (itself) {
    slots.push(itself);
    setUp.push(b.statement(b.assign(itself, b.THIS)));
  }
  nodes.forEach((it, index) => {
    const key = isGeneratorMethod(it) && methodKey(it, keys[index]!);
    if (key)
      setUp.push(
        b.statement(
          file.call("markGeneratorMethod", (it as t.ClassMethod).static ? b.THIS : b.member(b.THIS, "prototype"), key),
        ),
      );
  });
  if (setUp.length > 0) members.unshift(staticBlock(setUp, keys));
  const id = node.id && b.at(b.id(node.id.name), node.id);
  const result: b.Expr = b.at(
    { type: "ClassExpression", id, superClass, body: { type: "ClassBody", body: members } },
    node,
  );
  // Each evaluation of a class has private names of its own.
  return closing(
    e,
    closures,
    b.named(result, name),
    slots.map((slot) => b.declare("let", [slot])),
  );
}
