// Results written by hand, so that the renderers are tested apart from the explorer.

export const SOURCE =
  "export let x = 0, r = 0;\nasync { x = 1; blockUntil(false); }\nasync { unprotected { r = x; } }\n";

export const TIMELINE = {
  tasks: [
    { id: 0, name: "main" },
    { id: 1, name: "task 1" },
    { id: 2, name: "task 2" },
  ],
  events: [
    { task: 1, kind: "begin" },
    { task: 1, kind: "write", site: "p.ame:2:9", location: "x", value: "1" },
    { task: 2, kind: "read", site: "p.ame:3:27", location: "x", value: "1", unprotected: true },
    { task: 1, kind: "rollback", detail: "it blocked" },
    { task: 2, kind: "write", site: "p.ame:3:23", location: "r", value: "1", unprotected: true },
  ],
};

export function outcome(exports, more = {}) {
  return { end: "done", exports, output: [], schedule: "v1.s", timeline: TIMELINE, ...more };
}

export function result(mode, outcomes, more = {}) {
  return {
    mode,
    complete: true,
    outcomes,
    violations: [],
    races: [],
    convergence: { may: true, should: true },
    omissions: [],
    counts: { runs: 2, states: 10, steps: 20, milliseconds: 1 },
    sources: { "p.ame": SOURCE },
    ...more,
  };
}

export const CUT_SHORT = { complete: false, omissions: [{ kind: "time", message: "Time ran out." }] };
