// The examples behind the table of papers in docs/modes.md.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { exploreSource, outcomesOf } from "../support/explore.js";

const table = readFileSync("docs/modes.md", "utf8").split("## The papers")[1];
const explore = (name, options) => exploreSource(readFileSync(`examples/papers/${name}.ame`, "utf8"), options);

it("cites files that exist, and every example of the papers", () => {
  const cited = table.match(/(?<=`ame [^`]*)[\w/-]+\.(?:ame|json)/g);
  expect(cited.filter((file) => !existsSync(`examples/${file}`))).toEqual([]);
  expect(cited).toEqual(expect.arrayContaining(readdirSync("examples/papers").map((name) => `papers/${name}`)));
});

it("encodes atomic", async () => {
  for (const name of ["atomic-encoded", "atomic-block"])
    expect(outcomesOf(await explore(name))).toEqual(["done n=4", "done n=6"]);
});

it("ends the endless fragment by a retry in cshf, where strong has a livelock", async () => {
  expect((await explore("endless-fragment")).convergence.livelock).toBeDefined();
  const result = await explore("endless-fragment", { mode: "cshf" });
  expect(outcomesOf(result)).toEqual(["done done=true x=0"]);
  expect(result.convergence).toMatchObject({ may: true, should: true });
});

it("loses the unprotected write only with spurious aborts", async () => {
  const outcomes = async (spuriousAborts) =>
    outcomesOf(await explore("spurious-abort", { mode: "optimistic", spuriousAborts }));
  expect(await outcomes(false)).not.toContain("done x=0 y=1");
  expect(await outcomes(true)).toContain("done x=0 y=1");
});

it("converges by the main task's end, though a task is blocked", async () => {
  expect((await explore("main-converges")).convergence).toMatchObject({
    may: false,
    main: { may: true, should: true },
  });
});
