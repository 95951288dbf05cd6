import type { Edit } from "./candidates.js";

/** A source after edits, which can lead a position in the new text back to the old. */
export class EditedSource {
  readonly text: string;
  private readonly edits: Edit[] = [];
  /** Where the text of each edit starts in `text`. */
  private readonly starts: number[] = [];

  constructor(source: string, edits: Edit[]) {
    let text = "";
    let at = 0;
    for (const edit of [...edits].sort((a, b) => a.start - b.start || a.end - b.end)) {
      if (edit.start < at) continue;
      text += source.slice(at, edit.start);
      this.edits.push(edit);
      this.starts.push(text.length);
      text += edit.text;
      at = edit.end;
    }
    this.text = text + source.slice(at);
  }

  /** A position inside an edit goes to that `side` of the text it replaced. */
  original(position: number, side: "start" | "end"): number {
    const character = side === "start" ? position : position - 1;
    let low = 0;
    let high = this.starts.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= character) low = middle + 1;
      else high = middle;
    }
    if (low === 0) return position;
    const edit = this.edits[low - 1];
    const after = this.starts[low - 1] + edit.text.length;
    return character < after ? edit[side] : edit.end + position - after;
  }
}
