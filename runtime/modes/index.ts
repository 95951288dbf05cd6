// Every mode, for the explorer. A compiled program loads only its own.
import type { ModeName } from "../base/mode-names.js";
import type { Mode } from "../stepped/mode.js";
import { buffered } from "./buffered.js";
import { cshf } from "./cshf.js";
import { optimistic } from "./optimistic.js";
import { strong } from "./strong.js";
import { weakRollback } from "./weak-rollback.js";
import { weak } from "./weak.js";

export const MODES: Record<ModeName, Mode> = {
  strong,
  weak,
  "weak-rollback": weakRollback,
  optimistic,
  buffered,
  cshf,
};
