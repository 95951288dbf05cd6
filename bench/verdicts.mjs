// node bench/verdicts.mjs [programs] [seed]
// The property test of `ame check` at full size, with the count of each verdict. Run `npm run build` first.
import { testTheorems } from "../test/check/theorems.js";

const [count = 5000, seed = 1] = process.argv.slice(2).map(Number);
const seconds = () => Math.round(Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1e6);

let shown = 0;

function show(done, { wrong, incomplete, separated, atomicity }) {
  for (; shown < wrong.length; shown++) console.log(wrong[shown].source, wrong[shown].mode ?? "", wrong[shown].faults);
  if (done % 500 !== 0 && done !== count) return;
  console.log(`${done} programs, ${seconds()} s of processor time: ${wrong.length} refuted, ${incomplete} cut short`);
  console.log("  separated", separated, "atomicity, where there is a block", atomicity);
}

const { wrong } = await testTheorems({ count, seed, onProgress: show });
process.exitCode = wrong.length > 0 ? 1 : 0;
