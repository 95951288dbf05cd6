import { useMode } from "../stepped/machine.js";
import { buffered } from "../modes/buffered.js";

export * from "./stepped.js";

useMode(buffered);
