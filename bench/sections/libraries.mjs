// Published libraries at their usual work, compiled with --include.
import { tableOfJobs, timeJobs } from "../jobs.mjs";

const repeated = (text) => `const text = Array.from({ length: 300 }, (_, n) => \`${text}\`).join("\\n");`;

const LIBRARIES = {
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

const rows = Object.entries(LIBRARIES).map(([name, head]) => timeJobs(name, () => head, 20, ["--include", name]));
tableOfJobs("Libraries.", rows);
