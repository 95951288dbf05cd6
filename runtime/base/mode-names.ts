export const MODE_NAMES = ["strong", "weak", "weak-rollback", "optimistic", "buffered"] as const;

export type ModeName = (typeof MODE_NAMES)[number];
