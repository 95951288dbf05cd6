// What is decided within a move: an element for `choose`, a spurious abort, or whether tasks cut in before microtasks.

export const NO_CHOICES: readonly number[] = [];

/** Another way to make the same move. */
export interface Variant {
  choices: number[];
  /** Set if it only lets tasks cut in: how many of the program's microtasks had run by then. */
  after?: number;
}

export class Choices {
  /** Makes the choices that the script leaves open. Without it, each is the first. */
  random: (() => number) | null = null;
  /** The script names an alternative that is not there. */
  misfit = false;
  private script = NO_CHOICES;
  private made: { taken: number; count: number; after?: number }[] = [];

  begin(script: readonly number[]): void {
    this.script = script;
    this.misfit = false;
    if (this.made.length !== 0) this.made = [];
  }

  get count(): number {
    return this.made.length;
  }

  /** Gives a number below `count`. */
  decide(count: number, after?: number): number {
    let taken = this.script[this.made.length] ?? (this.random ? Math.floor(this.random() * count) : 0);
    if (taken >= count) [taken, this.misfit] = [0, true];
    this.made.push({ taken, count, after });
    return taken;
  }

  /** The shortest script that repeats the move. */
  taken(): readonly number[] {
    if (this.made.length === 0) return NO_CHOICES;
    const taken = this.made.map((choice) => choice.taken);
    while (taken.at(-1) === 0) taken.pop();
    return taken;
  }

  /** The scripts that first differ at a choice which this one left open. Following them all gives each way once. */
  variants(): Variant[] {
    const variants: Variant[] = [];
    for (let at = this.script.length; at < this.made.length; at++) {
      const { count, after } = this.made[at];
      const before = count > 1 ? this.made.slice(0, at).map(({ taken }) => taken) : [];
      for (let other = count - 1; other > 0; other--) variants.push({ choices: [...before, other], after });
    }
    return variants;
  }
}
