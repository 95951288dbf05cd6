import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { renderComparison } from "../../checker/report/compare.js";
import { renderExploration } from "../../checker/report/explore.js";
import { renderHtml } from "../../checker/report/html/index.js";
import { tabulate } from "../../checker/report/table.js";
import { renderTimeline } from "../../checker/report/timeline.js";
import { replayCommand } from "../../checker/report/wording.js";
import { CUT_SHORT, outcome, result, SOURCE, TIMELINE } from "./results.js";

const file = "p.ame";
const clean = outcome({ x: 0, r: 0 });
const dirty = outcome({ x: 0, r: 1 }, { schedule: "v1.dirty" });
const marks = (...modes) => tabulate({ modes }).rows.map(({ cells }) => cells.map(({ mark }) => mark));

describe("the comparison", () => {
  it("has outcomes down and modes across, and a command for each anomaly", () => {
    const modes = [result("strong", [clean]), result("optimistic", [dirty, clean])];
    const separation = { separated: false, site: "p.ame:3:27", reason: "Unprotected code reads `x`." };
    expect(renderComparison({ modes, separation }, { file })).toMatchInlineSnapshot(`
      "p.ame
      In every outcome:  x=0

         outcome     strong  optimistic
      ─────────────────────────────────
      1  r=0           ✓         ✓
      2  r=1           ·      ANOMALY
      ─────────────────────────────────
         can finish   yes       yes
         always can   yes       yes

      ✓ possible    ANOMALY possible, though not in strong    · impossible

      The reference:
        strong      nothing runs between two steps of a fragment

      Separated: no. Unprotected code reads \`x\` (p.ame:3:27). These may give anomalies, since that breaks
      the premise of Theorem 9.2 of Abadi et al.:
        optimistic  fragments overlap, write in place and check at commit

      Replay outcome 2:
        ame run p.ame --mode optimistic --schedule v1.dirty

      1 outcome that strong cannot give, in optimistic.
      "
    `);
  });

  it.each([
    [{}, [clean], /Violation-free: yes\..*So these give only the outcomes of strong, by Theorem 7.1/],
    [CUT_SHORT, [clean], /Violation-free: unknown\..*If it is/],
    [{ ...CUT_SHORT, violations: [{ location: "x", accesses: [] }] }, [clean], /Violation-free: no\..*`x` at once/],
    [{}, [dirty], /Yet weak gave an anomaly, against Theorem 7.1/],
  ])("promises no more than the search of strong has shown, case %#", (strong, outcomes, sentence) => {
    const modes = [result("strong", [clean], strong), result("weak", outcomes)];
    expect(renderComparison({ modes }, { file, width: 500 })).toMatch(sentence);
  });

  it("says when its verdict rests on separation, and when only the main task ends", () => {
    const convergence = { may: false, should: false, main: { may: true, should: true } };
    const modes = [result("strong", [clean], { convergence }), result("cshf", [clean], { wholeFragments: true })];
    const report = renderComparison({ modes }, { file });
    expect(report).toMatch(/can finish +no +yes[^]*main can end +yes +yes[^]*For cshf that rests on the proof/);
    expect(report).not.toContain("every search was complete");
    expect(renderExploration(modes[0], { file })).toContain(
      "No schedule finishes.\nThe main task alone can always still end.",
    );
  });

  it("tells one error from another", () => {
    const [one, other] = ["TypeError: a", "RangeError: b"].map((error) => outcome({}, { end: "error", error }));
    const { rows } = tabulate({ modes: [result("strong", [one]), result("weak", [one, other])] });
    expect(rows.map(({ parts, cells }) => [...parts, cells[1].mark])).toEqual([
      ["TypeError: a", "found"],
      ["RangeError: b", "anomaly"],
    ]);
  });

  it("is unsure where a search was incomplete", () => {
    expect(marks(result("strong", [clean], CUT_SHORT), result("buffered", [dirty], CUT_SHORT))).toEqual([
      ["found", "unknown"],
      ["unknown", "suspect"],
    ]);
  });

  it("never reads as a pass when a search was incomplete", () => {
    const modes = [result("strong", [clean]), result("buffered", [clean], CUT_SHORT)];
    const reports = [renderComparison({ modes }, { file }), renderHtml({ modes }, { file })];
    for (const report of [
      ...reports,
      renderExploration(modes[1], { file }),
      renderHtml({ modes: [modes[1]] }, { file }),
    ]) {
      expect(report).toContain("INCOMPLETE");
      expect(report).toContain("Time ran out.");
      expect(report).not.toContain("No anomalies");
    }
  });

  it("does not count weak's lack of retry as an anomaly", () => {
    const blocked = outcome({ x: 1, r: 0 }, { end: "blocked" });
    const modes = [result("strong", [clean]), result("weak", [blocked]), result("buffered", [blocked])];
    expect(marks(...modes)[1]).toEqual(["absent", "stuck", "anomaly"]);
  });

  it("tells outcomes apart by what they print", () => {
    const outcomes = [outcome({}, { output: ["start", "a"] }), outcome({}, { output: ["start", "b"] })];
    const { shared, rows } = tabulate({ modes: [result("strong", outcomes)] });
    expect([shared, ...rows.map(({ parts }) => parts)]).toEqual([['prints "start"'], ['prints "a"'], ['prints "b"']]);
  });
});

describe("a timeline", () => {
  it("has a column for each task, with source lines and values", () => {
    expect(renderTimeline(TIMELINE, { [file]: SOURCE })).toMatchInlineSnapshot(`
      "task 1                        task 2
      ┏ begin
      ┃ 2: async { x = 1; blockUntil(false); }
      ┃ write x = 1
      ┃                               3: async { unprotected { r = x; } }
      ┃                             · read x → 1
      ┗ rollback: it blocked
                                    · write r = 1
      (┃ in a fragment, · unprotected)
      "
    `);
  });

  it("keeps the end of a long run, and says how much it leaves out", () => {
    const events = Array.from({ length: 1000 }, (_, value) => ({ task: 1, kind: "write", location: "x", value }));
    const text = renderTimeline({ ...TIMELINE, events }, {});
    expect(text).toContain("761 steps not shown");
    expect(text).toContain("write x = 999");
  });
});

describe("an exploration's report", () => {
  it("explains a failure, and lists races apart from violations", () => {
    const blocked = [{ task: "task 1", forkSite: "p.ame:2:1", site: "p.ame:2:16", reads: ["x"] }];
    const write = { kind: "write", protected: true, site: "p.ame:2:9" };
    const read = { kind: "read", protected: false, site: "p.ame:3:27" };
    const found = result("strong", [clean, outcome({}, { end: "blocked", blocked })], {
      violations: [{ location: "x", accesses: [write, read] }],
      races: [{ location: "r", accesses: [{ ...write, protected: false }, read] }],
      convergence: { may: true, should: false },
    });
    expect(renderExploration(found, { file })).toMatchInlineSnapshot(`
      "p.ame in strong: 2 outcomes (complete search, 10 states, 2 runs)

        1. blocked
           task 1 (forked at p.ame:2:1) waits at p.ame:2:16 for a write to x
           ame run p.ame --mode strong --schedule v1.s

           task 1                        task 2
           ┏ begin
           ┃ 2: async { x = 1; blockUntil(false); }
           ┃ write x = 1
           ┃                               3: async { unprotected { r = x; } }
           ┃                             · read x → 1
           ┗ rollback: it blocked
                                         · write r = 1
           (┃ in a fragment, · unprotected)

        2. done  x=0  r=0
           ame run p.ame --mode strong --schedule v1.s

      1 violation
        A fragment and unprotected code can use a location at once, so other modes may give other
        outcomes.
        x
          a fragment writes it at p.ame:2:9
            async { x = 1; blockUntil(false); }
          unprotected code reads it at p.ame:3:27
            async { unprotected { r = x; } }

      1 race
        Two unprotected steps can use a location at once, in every mode.
        r
          unprotected code writes it at p.ame:2:9
            async { x = 1; blockUntil(false); }
          unprotected code reads it at p.ame:3:27
            async { unprotected { r = x; } }

      It can finish, but can also get to where it no longer can.
      "
    `);
  });
});

describe("users' text", () => {
  const hostile = `<script>alert("&")</script>\x1b[2J'`;
  const events = [{ task: 0, kind: "write", site: `${hostile}:1:1`, location: hostile, value: hostile }];
  const timeline = { tasks: [{ id: 0, name: hostile }], events };
  const failed = outcome({ [hostile]: hostile }, { end: "error", error: hostile, output: [hostile], timeline });
  const found = result("strong", [failed], { sources: { [hostile]: hostile } });

  it("stays text in a page", () => {
    const page = renderHtml({ modes: [found] }, { file: hostile });
    expect(page).not.toContain("<script");
    expect(page).toContain("&#60;script&#62;");
  });

  it("cannot control the terminal", () => {
    expect(renderExploration(found, { file })).not.toContain("\x1b");
    expect(renderComparison({ modes: [found] }, { file, timelines: true })).not.toContain("\x1b");
  });

  it.skipIf(process.platform === "win32")("reaches the command unchanged through a shell", () => {
    const name = "it's a $HOME `x` *.ame";
    const script = `ame() { printf '%s\\n' "$@"; }; ${replayCommand({ file: name }, "weak", "")}`;
    expect(execFileSync("sh", ["-c", script], { encoding: "utf8" })).toBe(`run\n${name}\n--mode\nweak\n--schedule\n\n`);
  });
});
