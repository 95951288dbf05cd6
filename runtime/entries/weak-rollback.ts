import { useMode } from "../stepped/machine.js";
import { weakRollback } from "../modes/weak-rollback.js";

export * from "./stepped.js";

useMode(weakRollback);
