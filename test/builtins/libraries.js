// For each published package: `results()` of its usual work, a `change()` to something that it keeps, and that `state()`.
export const LIBRARIES = {
  immer: `
    import { applyPatches, enableMapSet, enablePatches, freeze, produce, produceWithPatches } from "immer";
    enableMapSet();
    enablePatches();
    const todos = Array.from({ length: 150 }, (_, id) => ({ id, tags: ["a"], done: false }));
    let current = freeze({ todos, owners: new Map([["ann", new Set([1])]]) }, true);
    function results() {
      const [next, patches, inverse] = produceWithPatches(current, (draft) => void draft.todos.splice(1, 1));
      return [next.todos.length, patches.length, applyPatches(next, inverse).todos[1]];
    }
    const change = () => (current = produce(current, (draft) => {
      for (const todo of draft.todos) { todo.done = true; todo.tags.push("b"); }
      draft.todos.push({ id: -1, tags: [] });
      draft.owners.get("ann").add(2);
    }));
    const state = () => [current.todos.slice(-2), [...current.owners.get("ann")]];`,
  "@reduxjs/toolkit": `
    import { configureStore, createEntityAdapter, createSelector, createSlice } from "@reduxjs/toolkit";
    const adapter = createEntityAdapter();
    const books = createSlice({
      name: "books",
      initialState: adapter.getInitialState({ loans: 0 }),
      reducers: { added: adapter.addOne, lent: (state) => void state.loans++ },
    });
    const store = configureStore({ reducer: { books: books.reducer } });
    const titles = createSelector([(state) => state.books.entities], (all) => Object.values(all).map((it) => it.title));
    let heard = 0;
    store.subscribe(() => heard++);
    const results = () => [titles(store.getState()), books.actions.lent()];
    const change = () => {
      store.dispatch(books.actions.added({ id: 1, title: "Emma" }));
      store.dispatch(books.actions.lent());
    };
    const state = () => [store.getState(), titles(store.getState()), heard];`,
  valtio: `
    import { proxy, snapshot, subscribe } from "valtio/vanilla";
    const store = proxy({ count: 0, list: [{ a: 1 }], gone: true }), heard = [];
    subscribe(store, (changes) => heard.push(changes.length), true);
    subscribe(store, () => {});
    const results = () => snapshot(proxy({ a: [1, { b: 2 }] }));
    const change = () => { store.count++; store.list.push({ a: 2 }); store.list[0].a++; delete store.gone; };
    const state = () => [snapshot(store), heard];`,
  yjs: `
    import * as Y from "yjs";
    const documentOf = (clientID) => Object.assign(new Y.Doc(), { clientID });
    const doc = documentOf(1), copy = documentOf(2), history = new Y.UndoManager(doc.getText("text"));
    doc.on("update", (update) => Y.applyUpdate(copy, update));
    doc.getText("text").insert(0, "héllo wörld, in a text that is long enough for the native encoder");
    function results() {
      const other = documentOf(3);
      Y.applyUpdate(other, Y.encodeStateAsUpdate(doc));
      other.getText("text").delete(0, 6);
      return other.getText("text").toString();
    }
    const change = () => doc.transact(() => {
      doc.getText("text").insert(5, " there", { bold: true });
      doc.getMap("map").set("list", Y.Array.from([1, 2]));
    });
    const state = () => [copy.getText("text").toDelta(), copy.getMap("map"), [...Y.encodeStateAsUpdate(doc)]];`,
  "lru-cache": `
    import { LRUCache } from "lru-cache";
    const evicted = [], dispose = (value, key) => evicted.push(key);
    const caches = [{}, { ttlAutopurge: true }].map((more) => new LRUCache({ max: 2, ttl: 600_000, dispose, ...more }));
    for (const cache of caches) cache.set("a", 1).set("b", 2);
    const results = () => [...new LRUCache({ max: 1, ttl: 600_000 }).set(1, 1).set(2, 2)];
    const change = () => caches.forEach((cache) => { cache.get("a"); cache.set("c", 3).set("a", 4); });
    const state = () => [caches.map((cache) => [...cache]), evicted];`,
  graphology: `
    import Graph from "graphology";
    const graph = new Graph(), heard = [];
    graph.on("nodeAdded", ({ key }) => heard.push(key));
    graph.once("nodeDropped", ({ key }) => heard.push("no " + key));
    for (const [from, to] of ["ab", "bc", "ca"]) graph.mergeEdgeWithKey(from + to, from, to, { weight: 1 });
    const results = () => [graph.copy().export(), graph.neighbors("a"), [...graph.edgeEntries()].length];
    const change = () => { graph.dropNode("b"); graph.mergeEdgeWithKey("ad", "a", "d"); graph.setNodeAttribute("a", "x", 1); };
    const state = () => [graph.export(), heard];`,
  moment: `
    import moment from "moment";
    import "moment/locale/fr.js";
    moment.locale("en");
    const day = moment.utc("2020-02-29T10:00:00Z");
    const results = () => [
      day.clone().locale("fr").format("LLLL"), day.clone().locale("de").format("LL"),
      moment.utc("3 mars 2021", "D MMMM YYYY", "fr").from(day), moment.duration(90, "minutes").humanize(),
    ];
    const change = () => { day.add(1, "year").startOf("month").locale("fr"); moment.locale("es"); };
    const state = () => [day.format("LLLL"), moment.locale()];`,
  qs: `
    import qs from "qs";
    const query = qs.parse("a[b][]=1&a[b][]=2&c=%C3%A9");
    const results = () => [qs.stringify({ ...query, when: new Date(0) }), qs.parse("a.b=1&l=1,2", { allowDots: true, comma: true })];
    const change = () => Object.assign(query.a, qs.parse(qs.stringify({ d: [query.c, { e: null }] })));
    const state = () => query;`,
  "markdown-it": `
    import MarkdownIt from "markdown-it";
    const markdown = new MarkdownIt({ linkify: true, typographer: true }), env = {};
    const text = '# A "title"\\n\\n- *one* &copy; www.exämple.com\\n- [two](/é)\\n\\n| a |\\n|---|\\n| ~~b~~ |\\n';
    const results = () => markdown.render(text);
    const change = () => markdown.disable("emphasis").set({ breaks: true }).parse("[name]: /place", env);
    const state = () => [markdown.render("*a*\\nb [name]", env), env];`,
  postcss: `
    import postcss from "postcss";
    const css = "a { color: red; margin: 0 } /* note */ @media (min-width: 1px) { b { top: 1px !important } }";
    const root = postcss.parse(css), upper = { postcssPlugin: "upper", Declaration(it) { it.value = it.value.toUpperCase(); } };
    const results = () => [
      postcss([upper]).process(css, { from: "a.css", to: "b.css", map: { inline: true } }).css,
      attempt(() => postcss.parse("a {")),
    ];
    const change = () => { root.walkDecls("color", (it) => it.remove()); root.append({ selector: "c" }); root.first.cloneAfter(); };
    const state = () => root.toString();`,
  parse5: `
    import { defaultTreeAdapter as tree, parse, parseFragment, serialize } from "parse5";
    const page = parse("<!doctype html><title>A &amp; b</title><p class=x>one<b>two<p>three</b><table><td>&euro;");
    const body = page.childNodes[1].childNodes[1];
    const results = () => serialize(parseFragment("<svg><foreignobject><li>a<li>b</svg>&notin;<select><option>c"));
    const change = () => { tree.detachNode(body.childNodes[0]); tree.appendChild(body, parseFragment("<i>new").childNodes[0]); };
    const state = () => serialize(page);`,
  "p-queue": `
    import PQueue from "p-queue";
    const queue = new PQueue({ concurrency: 1, autoStart: false }), running = new PQueue({ concurrency: 1 }), heard = [];
    queue.on("add", () => heard.push("add"));
    queue.add(() => heard.push("first"));
    const results = () => [new PQueue({ concurrency: 2 }).concurrency, queue.isPaused];
    const change = () => {
      queue.add(() => heard.push("urgent"), { priority: 1, signal: new AbortController().signal });
      running.add(() => {});
      running.add(() => {});
    };
    const state = () => [queue.size, queue.sizeBy({ priority: 1 }), running.size, running.pending, heard];
    globalThis.finish = async () => (await queue.start().onIdle(), heard);`,
};
