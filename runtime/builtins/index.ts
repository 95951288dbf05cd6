import type { Behaviour } from "../core/calls.js";
import type { Callable } from "../core/frames.js";
import { consoleMethod, consoleMethodName } from "./output.js";

type Classifier = (fn: Callable, self: unknown) => Behaviour;

/**
 * How to call a function that is not compiled code. It is asked once for each function. A program that can call no
 * such function but the console's leaves classify.ts, and the tables behind it, out of its bundle.
 */
export let classify: Classifier = (fn) => consoleMethod(consoleMethodName(fn) ?? "log");

export function useClassifier(next: Classifier): void {
  classify = next;
}
