// An exception may leave an `atomic` block while the stack is too full to undo it. The block's mark is then left open,
// and is undone by the next `catch` or `finally` that has the room, or where the task ends.
import { filled } from "../base/values.js";
import { r } from "../memory/registers.js";
import type { Mark } from "../memory/transaction.js";
import { leave, undo } from "./control.js";
import * as unwinding from "./unwinding.js";

let ballast: number[] | undefined;

/** Throws unless the stack has room for an undo, which must not be cut short. These arguments take 128 kB of it. */
export function needStack(): void {
  Reflect.apply(Boolean, undefined, (ballast ??= filled(1 << 14, 0)));
}

export function finishUndo(error: unknown): void {
  let { mark } = r.tx;
  if (!mark?.failed || r.aborting) return;
  while (mark.parent?.failed) mark = mark.parent;
  needStack();
  undo(mark, true, 0, error);
  leave(mark, true, 0);
}

/** Starts every compiled `catch`. */
export function caught(error: unknown): unknown {
  finishUndo(error);
  return unwinding.caught(error);
}

/** Starts every compiled `finally` that an exception runs. That of an `atomic` block has its mark, and undoes it itself. */
export function failing(error: unknown, own?: Mark): unknown {
  if (own === undefined) finishUndo(error);
  return unwinding.failing(error);
}
