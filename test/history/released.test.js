// Histories that release 0.1.0 recorded from the programs beside them, with what its audit said. Never record them again.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { audit } from "../../checker/history/audit.js";

const FOLDER = new URL("released/", import.meta.url);
const read = (name) => JSON.parse(readFileSync(new URL(name, FOLDER), "utf8"));
const verdicts = read("verdicts.json");

it.each(readdirSync(FOLDER).filter((name) => /\..+\.json$/.test(name)))("audits %s as its release did", (name) => {
  expect(audit(read(name))).toEqual(verdicts[name]);
});
