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

it("ends the endless fragment by a retry in cshf", async () => {
  const result = await explore("endless-fragment", { mode: "cshf" });
  expect(outcomesOf(result)).toEqual(["done done=true x=0"]);
  expect(result.convergence).toMatchObject({ may: true, should: true });
});
