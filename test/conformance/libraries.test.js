// Published packages, compiled with --include. Each script gives results, and makes a change to undo.
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, ROOT } from "../support/cli.js";

const LIBRARIES = {
  // An ES module of prototypes and regular expressions.
  acorn: `
    import { parse, tokenizer } from "acorn";
    const text = "class A extends B { #x = /a+(?<n>b)/u; async *m({ a, ...b }) { for await (const c of a) yield \`\${c}\`; } }";
    const options = { ecmaVersion: "latest", locations: true };
    export const results = () => [parse(text, options), attempt(() => parse("let a; let a;", options))];
    const tokens = tokenizer(text, options);
    export const change = () => { for (let i = 0; i < 9; i++) tokens.getToken(); };
    export const state = () => [tokens.pos, tokens.value, tokens.context.length];`,
  // Sloppy CommonJS.
  lodash: `
    import _ from "lodash";
    const people = _.times(30, (id) => ({ id, team: "abc"[id % 3], tags: [id % 2, [id % 5]], born: new Date(id * 1e10) }));
    export const results = () => [
      _(people).groupBy("team").mapValues((group) => _.sumBy(group, "id")).value(),
      _.chain(people).flatMapDeep("tags").uniq().sortBy().chunk(2).value(),
      _.orderBy(_.cloneDeep(people), ["team", "id"], ["desc", "asc"]).slice(0, 3),
      _.kebabCase("déjà VuAgain"),
      _.curry((a, b, c) => a + b + c)(1)(_, 3)(2), _.isEqual(new Set([1, 2]), new Set([2, 1])),
    ];
    const data = { a: { b: [1, 2, 3, 4] }, c: 1, d: 2 }, square = _.memoize((n) => n * n);
    export const change = () => {
      _.merge(data, { a: { e: 1 } }); _.set(data, "x[0].y", 1); _.unset(data, "c"); _.pull(data.a.b, 2, 3); square(4);
    };
    export const state = () => [data, square.cache.size];`,
  immutable: `
    import Immutable from "immutable";
    const { fromJS, List, Map, OrderedSet, Range, Record } = Immutable;
    export const results = () => [
      Range(0, 200).filter((n) => n % 7).groupBy((n) => n % 3).map((group) => group.count()),
      fromJS({ a: [1, { b: 2 }] }).setIn(["a", 1, "c"], 3).mergeDeep({ a: [4] }),
      [...OrderedSet("mississippi").sort()], List([1, 2]).hashCode(), new (Record({ x: 1 }))().set("x", 2),
    ];
    const map = Map(Range(0, 50).map((n) => [n, n])).asMutable().set("own", 1), list = List([1]).asMutable().push(2);
    export const change = () => { for (let n = 0; n < 100; n++) { map.delete(n).set(-n, n); list.unshift(n); } };
    export const state = () => [[...map], list];`,
  "js-yaml": `
    import { dump, load } from "js-yaml";
    const text = "base: &b { n: 0x1f, ok: true }\\nlist:\\n  - *b\\n  - >\\n    folded\\n    text\\n  - 'it''s'\\n";
    export const results = () => [load(text), dump(load(text)), attempt(() => load("a: [1"))];
    const data = load(text);
    export const change = () => data.list.push(load("[1, 2]"));
    export const state = () => data;`,
};

const ATTEMPT = "function attempt(action) { try { action(); } catch (error) { return error.message; } }";
const SHOW = "const show = (value) => console.log(JSON.stringify(value));";

const PLAIN = `${SHOW} show(results()); show(state()); change(); show(state());`;

const DIALECT = `${SHOW}
  let open = false;
  show(results());
  async { yield; open = true; }
  yield;
  atomic { change(); results(); blockUntil(false); } orElse { show(state()); }
  change();
  blockUntil(open);
  show(state());`;

test.each([...Object.keys(LIBRARIES).map((name) => [name, "strong"]), ["acorn", "optimistic"]])(
  "%s gives its usual results in %s, and what it changes rolls back",
  async (name, mode) => {
    const library = LIBRARIES[name] + ATTEMPT;
    const folder = folderWith({ "plain.mjs": library + PLAIN, "main.ame": library + DIALECT });
    symlinkSync(join(ROOT, "node_modules"), folder.file("node_modules"), "junction");
    const expected = await folder.node("plain.mjs");
    const [, before, after] = expected.stdout.split("\n");
    expect(after).not.toBe(before);
    const { stderr, ...actual } = await folder.ame("run", "main.ame", "--mode", mode, "--include", name);
    expect(actual, stderr).toEqual({ status: 0, stdout: expected.stdout });
    expect(stderr).not.toContain("uncompiled");
  },
);
