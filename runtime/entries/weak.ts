import { useMode } from "../stepped/machine.js";
import { weak } from "../modes/weak.js";

export * from "./stepped.js";

useMode(weak);
