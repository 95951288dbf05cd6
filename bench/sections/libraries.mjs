// Published libraries at their usual work, compiled with --include.
import { tableOfJobs, timeJobs } from "../jobs.mjs";
import { installPeers } from "../support.mjs";

const repeated = (text) => `const text = Array.from({ length: 300 }, (_, n) => \`${text}\`).join("\\n");`;

/** Nobody tunes for these. One that gets profiled moves to the other list, and a new one takes its place. */
const UNSEEN = {
  "fast-xml-parser": `import { XMLBuilder, XMLParser } from "fast-xml-parser";
    ${repeated('<item id="${n}"><name>Item ${n} &amp; co</name><price unit="EUR">${n}.5</price><tag>a</tag><tag>b</tag></item>')}
    const options = { ignoreAttributes: false };
    function operation() { new XMLBuilder(options).build(new XMLParser(options).parse("<all>" + text + "</all>")); }`,
  stylis: `import { compile, middleware, prefixer, serialize, stringify } from "stylis";
    ${repeated(".item-${n} > a:hover { color: #${100 + n}; user-select: none; & b { margin: 0 ${n}px } }\\n@media (min-width: ${n}px) { p { top: 0 } }")}
    function operation() { serialize(compile(text), middleware([prefixer, stringify])); }`,
  luxon: `import { DateTime } from "luxon";
    function operation() {
      const start = DateTime.fromISO("2020-01-15T10:00:00", { zone: "utc" });
      for (let days = 0; days < 200; days++) {
        const later = DateTime.fromISO(start.plus({ days }).endOf("month").toISO(), { zone: "utc" });
        later.toFormat("yyyy LLL dd") + later.diff(start, ["months", "days"]).toISO();
      }
    }`,
  mustache: `import Mustache from "mustache";
    const page = "<ul>{{#rows}}<li>{{name}} of {{shop.name}}: {{#tags}}{{.}} {{/tags}}{{^sold}}in stock{{/sold}}</li>{{/rows}}</ul>";
    const rows = Array.from({ length: 3000 }, (_, n) => ({ name: "Item <" + n + ">", tags: ["a", "b"], sold: n % 2 }));
    function operation() { Mustache.render(page, { rows, shop: { name: "Ada's" } }); }`,
  minisearch: `import MiniSearch from "minisearch";
    const books = Array.from({ length: 500 }, (_, id) => ({ id, title: "The old book number " + id, text: "word" + (id % 37) + " and term" + (id % 101) }));
    function operation() {
      const index = new MiniSearch({ fields: ["title", "text"] });
      index.addAll(books);
      for (const query of ["old bok", "word1", "term 12"]) index.search(query, { fuzzy: 0.3, prefix: true });
    }`,
};

const PROFILED = {
  "markdown-it": `import MarkdownIt from "markdown-it";
    ${repeated("## Part ${n}\\n\\nSome *words* and a [link](/to/${n}).\\n\\n- one\\n- **two**\\n")}
    const markdown = new MarkdownIt();
    function operation() { markdown.render(text); }`,
  postcss: `import postcss from "postcss";
    ${repeated(".item-${n} > a:hover { color: #${100 + n}; margin: 0 ${n}px; }\\n@media (min-width: ${n}px) { p { top: 0 } }")}
    function operation() { const root = postcss.parse(text); root.walkDecls("color", (it) => { it.value = "red"; }); root.toString(); }`,
  parse5: `import { parse, serialize } from "parse5";
    ${repeated('<div class="row" id="r${n}"><p>Item ${n} &amp; <a href="/${n}">more</a><ul><li>a<li>b</ul></div>')}
    function operation() { serialize(parse(text)); }`,
  "js-yaml": `import { dump, load } from "js-yaml";
    ${repeated("item${n}:\\n  name: Item ${n}\\n  tags: [a, b, ${n}]\\n  size: { width: ${n}, height: 2.5 }")}
    function operation() { dump(load(text)); }`,
  immutable: `import Immutable from "immutable";
    function operation() {
      let map = Immutable.Map();
      for (let n = 0; n < 3000; n++) map = map.set("key" + n, Immutable.List([n, n + 1]));
      map.filter((list) => list.first() % 2).map((list) => list.push(0)).toJS();
    }`,
};

const rowsOf = (libraries) =>
  Object.entries(libraries).map(([name, head]) => timeJobs(name, () => head, 20, ["--include", name]));

installPeers();
tableOfJobs("Libraries that were not profiled.", rowsOf(UNSEEN));
tableOfJobs("Libraries that were.", rowsOf(PROFILED));
