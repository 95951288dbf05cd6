// The programs of "Are We Fast Yet" (Marr, Daloze and Mössenböck), from the checkout that AWFY names.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tableOfJobs, timeJobs } from "../jobs.mjs";
import { BUILD } from "../support.mjs";

/** The argument of `innerBenchmarkLoop`, which checks its own result, and how often it is called. */
const SIZES = {
  ...{ deltablue: [1200, 10], richards: [1, 30], json: [1, 40], cd: [100, 2], havlak: [15, 1] },
  ...{ bounce: [10, 100], list: [10, 100], mandelbrot: [500, 1], nbody: [250_000, 1], permute: [10, 50] },
  ...{ queens: [10, 50], sieve: [10, 150], storage: [10, 40], towers: [10, 40] },
};

function asModule(commonJs, extension) {
  const names = [...commonJs.matchAll(/^exports\.(\w+) =/gm)].map(([, name]) => name);
  const imported = (_, binding, path) =>
    `import ${binding.startsWith("{") ? "" : "* as "}${binding} from "${path}.${extension}"`;
  const body = commonJs.replace(/const ([^=;]+?) = require\('(.*)'\)/g, imported).replace(/^exports\./gm, "const $_");
  return `${body}\nexport { ${names.map((name) => `$_${name} as ${name}`)} };`;
}

if (process.env.AWFY === undefined)
  console.log("\nFor ordinary code, set AWFY to a checkout of smarr/are-we-fast-yet.");
else {
  const folder = `${process.env.AWFY}/benchmarks/JavaScript`;
  mkdirSync(`${BUILD}/awfy`, { recursive: true });
  for (const file of readdirSync(folder).filter((name) => name.endsWith(".js"))) {
    for (const extension of ["mjs", "ame"])
      writeFileSync(
        `${BUILD}/awfy/${file.replace(/js$/, extension)}`,
        asModule(readFileSync(`${folder}/${file}`, "utf8"), extension),
      );
  }
  const rows = Object.entries(SIZES).map(([name, [size, times]]) => {
    const head = (extension) => `import { newInstance } from "./awfy/${name}.${extension}";
function operation() { if (!newInstance().innerBenchmarkLoop(${size})) throw new Error("wrong result"); }`;
    return timeJobs(name, head, times);
  });
  tableOfJobs("Are We Fast Yet.", rows);
}
