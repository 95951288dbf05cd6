// For the explorer: the library's own classes, functions and constants, which every run shares.
import { DEBT } from "../tasks/unwinding.js";
import * as adoption from "./adoption.js";
import { Branch } from "./branch.js";
import * as deadline from "./deadline.js";
import { REFUSAL } from "./finish.js";
import * as scopes from "./scopes.js";
import { Timer } from "./timer.js";
import * as watchers from "./watchers.js";

export const INTERNALS = [
  Branch,
  Timer,
  DEBT,
  REFUSAL,
  ...[adoption, deadline, scopes, watchers].flatMap(Object.values),
];
