import type { Site } from "../base/values.js";

/** What `ame-lang/model` asks of a search. The site is empty for a call from plain JavaScript. */
export interface Explorer {
  choose<T>(list: readonly T[], site: Site): T;
  later<T>(value: T, site: Site): Promise<T>;
  invariant(name: string, test: () => unknown, site: Site): void;
  progress(): void;
}

/** Gives nothing to code that is not being explored. */
export const model = { explorer: (): Explorer | undefined => undefined };
