// The declarations that lowered text refers to.

const HELPERS = `{
  fork<T>(result: PromiseLike<T>): import("ame-lang/std").Task<T>;
  fork<T>(result: T): import("ame-lang/std").Task<T>;
  block<T>(body: () => Promise<T>): import("ame-lang/std").Task<T>;
  yield(): undefined;
  wait<T>(value: T): Awaited<T>;
  each<T>(source: AsyncIterable<T> | Iterable<T | PromiseLike<T>>): Iterable<T>;
  choice: boolean;
  changed(before: unknown): any;
}`;
const ABOUT =
  "If `condition` is falsy, rolls the fragment back. It runs again after something that it read is written.";
const BLOCK_UNTIL = `/** ${ABOUT} */ declare function blockUntil(condition: unknown): asserts condition;`;

/** As a file of its own. */
export const PRELUDE = `${BLOCK_UNTIL}\ndeclare const __ame: ${HELPERS};`;

/** For the end of each file, where a program is not ours to add a file to. */
export function trailer(isTypeScript: boolean, needsBlockUntil: boolean): string {
  const [blockUntil, helpers] = isTypeScript
    ? [BLOCK_UNTIL, `declare const __ame: ${HELPERS};`]
    : [
        `/** ${ABOUT}\n@param {unknown} condition\n@returns {asserts condition} */ function blockUntil(condition) {}`,
        `/** @type {${HELPERS}} */ var __ame;`,
      ];
  return `\n;export {};\n${needsBlockUntil ? blockUntil : ""}\n${helpers}\n`;
}
