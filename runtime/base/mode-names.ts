// The modes, with what the compiler and the reports have to know of each. Their rules are in runtime/modes/.

export interface ModeFacts {
  /** What a program has to be to have only the outcomes of `strong`. */
  needs: "nothing" | "violation-free" | "separated";
  /** Without retry a fragment that blocks stops the program, and `needs` speaks of finished runs only. */
  retries: boolean;
  /** Fragments write to copies, which reach memory, and wake readers, only some steps after the commit. */
  copies?: true;
  /** One line for the reader of a comparison. */
  summary: string;
  /** Where `needs` is proved to be enough. */
  theorem?: [number: string, authors: string];
}

const FACTS = {
  strong: { needs: "nothing", retries: true, summary: "nothing runs between two steps of a fragment" },
  weak: {
    needs: "violation-free",
    retries: false,
    summary: "one global lock, and no retry, so only runs that finish count",
    theorem: ["7.1", "Abadi et al."],
  },
  "weak-rollback": {
    needs: "violation-free",
    retries: true,
    summary: "as weak, and a fragment that blocks is undone",
    theorem: ["8.4", "Abadi et al."],
  },
  optimistic: {
    needs: "separated",
    retries: true,
    summary: "fragments overlap, write in place and check at commit",
    theorem: ["9.2", "Abadi et al."],
  },
  buffered: {
    needs: "separated",
    retries: true,
    copies: true,
    summary: "fragments overlap on copies; a commit locks what it wrote",
    theorem: ["1", "Effinger-Dean and Grossman"],
  },
  cshf: {
    needs: "separated",
    retries: true,
    copies: true,
    summary: "as buffered, and a commit also locks what it read",
    theorem: ["4.4", "Schmidt-Schauss and Sabel"],
  },
} satisfies Record<string, ModeFacts>;

export type ModeName = keyof typeof FACTS;

/** In the order of the columns of `ame compare`, and of the list in its JSON, so a new mode goes last. */
export const MODE_NAMES = Object.keys(FACTS) as readonly ModeName[];

export function factsOf(mode: ModeName = "strong"): ModeFacts {
  return FACTS[mode];
}
