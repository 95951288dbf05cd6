import { expect, it } from "vitest";
import { ame, folderWith } from "../support/cli.js";

const BEGIN = '{ "tx": "T1", "op": "begin" }';

it("prints the verdicts as JSON, and fails when one is false", async () => {
  const { status, stdout } = await ame("audit", "examples/histories/tms-but-not-opaque.json", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ strictlySerializable: true, opaque: false, tms: true });
  expect(status).toBe(1);
});

it("passes an opaque history, saved as UTF-16 too", async () => {
  const text = `\ufeff{ "events": [${BEGIN}, { "tx": "T1", "op": "commit" }] }`;
  const { status, stdout } = await folderWith({ "h.json": Buffer.from(text, "utf16le") }).ame("audit", "h.json");
  expect(stdout).toMatch(/opaque +yes +in the order T1/);
  expect(status).toBe(0);
});

it("does not pass a search that hit its bound", async () => {
  const { status, stdout } = await ame("audit", "examples/histories/write-skew.json", "--max-steps", "0");
  expect(stdout).toContain("raise --max-steps");
  expect(status).toBe(4);
});

it.each([
  [`{ "initial": { "events": [1, 2] },\n"events": [${BEGIN},\n  ${BEGIN}] }`, "h.json:3:3: events[1] (begin of T1)"],
  ['{\n"events": [', "h.json:2:12: This is not JSON"],
])("gives the place of a fault in the file, case %#", async (text, message) => {
  const { status, stderr } = await folderWith({ "h.json": text }).ame("audit", "h.json");
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

it("says so when the file is missing", async () => {
  expect((await ame("audit", "missing.json")).stderr).toBe("error: Cannot read missing.json: there is no such file.\n");
});
