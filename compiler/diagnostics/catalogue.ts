import { CHECKS } from "./checks.js";
import { INPUT } from "./input.js";
import { LOADING } from "./loading.js";
import { MISTAKES } from "./mistakes.js";
import { TRANSFORM } from "./transform.js";

export const CATALOGUE = { ...INPUT, ...LOADING, ...CHECKS, ...MISTAKES, ...TRANSFORM };

export type Code = keyof typeof CATALOGUE;
export type Details<C extends Code> = Parameters<(typeof CATALOGUE)[C]["message"]>;
