import { useMode } from "../stepped/machine.js";
import { strong } from "../modes/strong.js";

export * from "./stepped.js";

useMode(strong);
