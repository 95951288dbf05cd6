// node bench/verdicts.mjs [programs] [seed]
// The property test of `ame check` at full size, with the share of each verdict. Run `npm run build` first.
import { testTheorems } from "../test/check/theorems.js";

const [count = 5000, seed = 1] = process.argv.slice(2).map(Number);
const { wrong, incomplete, separated, atomicity } = await testTheorems({ count, seed });
for (const { source, ...rest } of wrong) console.log(source, rest);
console.table({ separated, "atomicity, where there is a block": atomicity });
const { user, system } = process.cpuUsage();
console.log(`${wrong.length} refuted, ${incomplete} incomplete, in ${Math.round((user + system) / 1e6)} s of processor time`);
process.exitCode = wrong.length > 0 ? 1 : 0;
