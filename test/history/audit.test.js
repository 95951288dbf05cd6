import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { audit } from "../../checker/history/audit.js";
import { bankHistory, seeded, smallHistory } from "./generate.js";
import { isSerialWitness, oracle } from "./oracle.js";

const example = (name) => JSON.parse(readFileSync(`examples/histories/${name}.json`, "utf8"));
const verdicts = ({ strictlySerializable, opaque, tms }) => ({ strictlySerializable, opaque, tms });

/** `"A begin; A read x 0"`, over x and y that start at 0. */
function history(text) {
  const events = text.split(/;\s*/).map((event) => {
    const [tx, op, location, value] = event.split(" ");
    return location ? { tx, op, location, value: value && JSON.parse(value) } : { tx, op };
  });
  return { initial: { x: 0, y: 0 }, events };
}

describe("verdicts", () => {
  it("finds the read that would divide by zero in Fig. 1 of the TMS paper", () => {
    const result = audit(example("division-by-zero"));
    expect(verdicts(result)).toEqual({ strictlySerializable: true, opaque: false, tms: false });
    expect(result.evidence.tms.unjustified).toMatchObject({ tx: "divider", op: "read", location: "Y" });
  });

  it("lets TMS, and not opacity, read from a transaction that then fails to commit", () => {
    const result = audit(example("tms-but-not-opaque"));
    expect(verdicts(result)).toEqual({ strictlySerializable: true, opaque: false, tms: true });
    expect(result.evidence.opaque.unjustified).toMatchObject({ tx: "writer", op: "abort" });
  });

  it("refuses write skew", () => {
    expect(verdicts(audit(example("write-skew")))).toEqual({ strictlySerializable: false, opaque: false, tms: false });
  });

  it("orders a reader before a writer that committed while it ran", () => {
    const result = audit(history("A begin; B begin; B write x 1; B commit; A read x 0; A commit"));
    expect(result.evidence.opaque.order).toEqual(["A", "B"]);
  });

  it("refuses a stale read after a commit", () => {
    const result = audit(history("B begin; B write x 1; B commit; A begin; A read x 0; A commit"));
    expect(result.evidence.strictlySerializable.unjustified).toMatchObject({ event: 4, tx: "A", value: 0 });
  });

  it("judges every prefix, so a later commit does not excuse a dirty read", () => {
    const result = audit(history("A begin; B begin; B write x 1; A read x 1; B commit; A commit"));
    expect(verdicts(result)).toEqual({ strictlySerializable: true, opaque: false, tms: false });
  });

  it("compares values as JSON", () => {
    expect(audit(history('A begin; A write x {"a":1,"b":[2]}; A read x {"b":[2],"a":1}')).opaque).toBe(true);
    expect(audit(history('A begin; A read x "0"')).opaque).toBe(false);
  });

  it("agrees with the definitions on generated histories", () => {
    const random = seeded(1);
    const kinds = new Set();
    for (let round = 0; round < 4000; round++) {
      const generated = smallHistory(random);
      const result = audit(generated);
      const text = JSON.stringify(generated);
      expect(verdicts(result), text).toEqual(oracle(generated));
      const { order } = result.evidence.strictlySerializable;
      if (order) expect(isSerialWitness(generated, order), text).toBe(true);
      kinds.add(JSON.stringify(verdicts(result)));
    }
    expect(kinds.size).toBe(4);
  }, 30_000);

  it("says unknown, and never the wrong thing, when its bound is too small", () => {
    const random = seeded(2);
    let unknown = 0;
    for (let round = 0; round < 1000; round++) {
      const generated = smallHistory(random);
      const expected = oracle(generated);
      for (const [condition, verdict] of Object.entries(verdicts(audit(generated, { maxSteps: random(60) })))) {
        if (verdict === "unknown") unknown++;
        else expect(verdict, JSON.stringify(generated)).toBe(expected[condition]);
      }
    }
    expect(unknown).toBeGreaterThan(0);
  }, 30_000);
});

describe("long histories", () => {
  const bank = () => bankHistory(seeded(3), { transfers: 5000, threads: 8, accounts: 20 });

  it("accepts those of a correct STM", () => {
    expect(verdicts(audit(bank().history))).toEqual({ strictlySerializable: true, opaque: true, tms: true });
  }, 30_000);

  it("finds one stale read at the end", () => {
    const { history, memory } = bank();
    const read = { tx: "late", op: "read", location: "a0", value: memory.a0 + 1 };
    history.events.push({ tx: "late", op: "begin" }, read);
    const result = audit(history);
    expect(verdicts(result)).toEqual({ strictlySerializable: true, opaque: false, tms: false });
    expect(result.evidence.opaque.unjustified).toMatchObject(read);
  }, 30_000);
});

describe("malformed histories", () => {
  it.each([
    [[], "A history is a JSON object"],
    [{ initial: {} }, 'no "events" array'],
    [{ version: 2, events: [] }, "version 2"],
    [{ initial: [], events: [] }, '"initial" is not an object'],
    [{ events: [null] }, "events[0] is not an object"],
    [{ events: [{ op: "begin" }] }, "events[0] names no transaction"],
    [history("A begin; A peek"), 'events[1] has the unknown op "peek"'],
    [history("A begin; A read"), "events[1] is a read of no location"],
    [history("A begin; A write x"), "events[1] is a write of no value"],
    [history("A read x 0"), "events[0] (read of A) comes before A has begun"],
    [history("A begin; A begin"), "events[1] (begin of A) repeats the begin at events[0]"],
    [history("A begin; A abort; A commit"), "events[2] (commit of A) comes after A aborted"],
    [history("A begin; A tryCommit; A write x 1"), "events[2] (write of A) comes after the tryCommit"],
    [history("A begin; A read toString 0"), "events[1] (read of A) reads toString, which has no initial value"],
    [history(`A begin; A write x ${"[".repeat(300)}${"]".repeat(300)}`), "events[1] uses a value nested"],
  ])("names the fault in case %#", (json, message) => {
    expect(() => audit(json)).toThrow(message);
  });

  it("reads a file with no version as version 1", () => {
    const unversioned = history("A begin; A read x 0");
    expect(audit(unversioned)).toEqual(audit({ version: 1, ...unversioned }));
  });
});
