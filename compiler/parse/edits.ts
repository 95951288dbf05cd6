import type { Edit } from "./candidates.js";

/** The source from `start` to `end`, which is `length` characters from `at` in the new text. */
export interface Piece {
  kept: boolean;
  start: number;
  end: number;
  at: number;
  length: number;
}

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

  /** The whole of `text`, in order: a piece that is kept, which may be empty, then an edit's, and so on. */
  get pieces(): Piece[] {
    const pieces: Piece[] = [];
    let [start, at] = [0, 0];
    this.edits.forEach((edit, index) => {
      pieces.push({ kept: true, start, end: edit.start, at, length: edit.start - start });
      pieces.push({ kept: false, start: edit.start, end: edit.end, at: this.starts[index], length: edit.text.length });
      [start, at] = [edit.end, this.starts[index] + edit.text.length];
    });
    const length = this.text.length - at;
    return [...pieces, { kept: true, start, end: start + length, at, length }];
  }

  /** A position inside an edit goes to that `side` of the text it replaced. */
  original(position: number, side: "start" | "end"): number {
    const character = side === "start" ? position : position - 1;
    const low = this.editsUpTo((index) => this.starts[index] <= character);
    if (low === 0) return position;
    const edit = this.edits[low - 1];
    const after = this.starts[low - 1] + edit.text.length;
    return character < after ? edit[side] : edit.end + position - after;
  }

  /** Where a character of the source is in `text`, unless it was replaced. */
  editedOffset(offset: number): number | undefined {
    const low = this.editsUpTo((index) => this.edits[index].start <= offset);
    if (low === 0) return offset;
    const { end, text } = this.edits[low - 1];
    return offset < end ? undefined : this.starts[low - 1] + text.length + offset - end;
  }

  private editsUpTo(isBefore: (index: number) => boolean): number {
    let low = 0;
    for (let high = this.edits.length; low < high;) {
      const middle = (low + high) >> 1;
      if (isBefore(middle)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
