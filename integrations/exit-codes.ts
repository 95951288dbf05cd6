export const EXIT = {
  fine: 0,
  /** A compile error, an uncaught error or a failed check. */
  failed: 1,
  usage: 2,
  /** Tasks are blocked for ever. */
  blocked: 3,
  /** A search hit a bound without finding a failure. */
  incomplete: 4,
} as const;
