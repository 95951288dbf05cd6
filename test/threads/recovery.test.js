// A thread can be killed at any instruction, as when it runs out of memory. These set up what it would leave behind.
import { expect, test } from "vitest";
import * as layout from "../../dist/runtime/threads/layout.js";
import { bury, journalStart, stableVersion, takeToken, releaseToken } from "../../dist/runtime/threads/locks.js";

const DEAD_THREAD = 3;

function dieInCommit({ journaled }) {
  layout.openHeap();
  const { control, heap, journal, wordsOf, VERSION, TOKEN, REPLACED, JOURNALED } = layout;
  heap.fill(0, 10, 12);
  control[wordsOf(DEAD_THREAD) + REPLACED] = control[VERSION];
  control[VERSION] = 2 * DEAD_THREAD + 1;
  control[TOKEN] = DEAD_THREAD + 1;
  journal.set([10, 7, 11, 8], journalStart(DEAD_THREAD, 4));
  if (!journaled) return;
  control[wordsOf(DEAD_THREAD) + JOURNALED] = 4;
  heap[10] = 7;
}

test.each([
  ["is finished, once its journal is whole", true, [7, 8]],
  ["leaves no trace before that", false, [0, 0]],
])("a dead thread's commit %s", (_, journaled, expected) => {
  dieInCommit({ journaled });
  bury(DEAD_THREAD);
  expect([...layout.heap.subarray(10, 12)]).toEqual(expected);
  expect(layout.control[layout.VERSION] % 2).toBe(0);
  expect(stableVersion()).toBeGreaterThan(0);
  expect(takeToken(0)).toBe(true);
  releaseToken();
});
