// The floor: the workloads that need no waiting, with no transactions. Usage: node plain.mjs bank|tree N
import { readFileSync } from "node:fs";

const [name] = process.argv.splice(2, 1);
const source = readFileSync(new URL(`../workloads/${name}.ame`, import.meta.url), "utf8");
await import(`data:text/javascript,${encodeURIComponent(source.replace(/\byield;|\basync |blockUntil/g, ""))}`);
