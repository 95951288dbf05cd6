import { useMode } from "../stepped/machine.js";
import { optimistic } from "../modes/optimistic.js";

export * from "./stepped.js";

useMode(optimistic);
