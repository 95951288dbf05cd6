// One function that a scope runs, with all that it starts.
import { born } from "../memory/births.js";
import { outside } from "../tasks/effects.js";
import { fork } from "../tasks/forks.js";
import { continuation, type Callable } from "../tasks/frames.js";
import { Group, isCall } from "../tasks/groups.js";
import { asPartOf } from "../tasks/owners.js";
import { checkHandled, silence } from "../tasks/rejections.js";
import { r } from "../memory/registers.js";
import { CANCELLED, DONE, OBSERVED, THROWS, type Task } from "../tasks/task.js";
import { finish } from "./finish.js";
import type { Scope } from "./scopes.js";

export class Branch extends Group {
  root!: Task;
  readonly errors: unknown[] = [];
  /** Its cancellation has ended some of its work. */
  cut = false;
  /** Failed calls of which it is not yet known whether anything handles them. */
  doubts = 0;

  constructor(
    readonly scope: Scope,
    readonly fn: Callable,
  ) {
    super();
    born(this);
  }

  get isOver(): boolean {
    return this.isEmpty && this.doubts === 0;
  }

  get hasReturned(): boolean {
    return (this.root.flags & (DONE | THROWS)) === DONE;
  }

  /** Whether it has come to something, otherwise than by its cancellation. */
  get isDecided(): boolean {
    return this.errors.length !== 0 || this.hasReturned || (!this.cancelled && (this.root.flags & DONE) !== 0);
  }

  start(): void {
    outside(() => asPartOf(this, () => fork(this.fn, undefined, [], this.scope.site)));
  }

  override own(task: Task): void {
    this.root ??= task;
    super.own(task);
    const isLast = task === this.root || (isCall(task) && r.task === this.root);
    if (isLast || (this.scope.contested && isCall(task))) task.frame!.link = continuation(null, finish, this, isLast);
  }

  protected override judge(task: Task): void {
    if ((task.flags & THROWS) === 0) return;
    const isTask = task.extras!.asyncCall === null;
    task.flags |= OBSERVED;
    if (this.wasCut(task)) {
      this.cut ||= this.cancelled;
      super.judge(task);
    } else if (isTask || task.flags & CANCELLED) {
      // Whoever awaited a call that was cancelled has been cancelled too, and no longer listens.
      if (isCall(task)) silence(task);
      this.fail(task.input);
    } else if (isCall(task)) {
      this.doubts++;
      checkHandled(task, (unhandled) => {
        this.doubts--;
        if (unhandled) this.fail(task.input);
        this.review();
      });
    }
  }

  private fail(error: unknown): void {
    if (!this.errors.includes(error)) this.errors.push(error);
    this.cancel();
  }

  protected override review(): void {
    super.review();
    this.scope.review();
  }
}
