// The clock of `withTimeout`. However busy the program is, the function gets one try before the time counts as up.
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { INTEREST, type Interest } from "../memory/waiters.js";
import { hold, outside } from "../tasks/effects.js";
import { continuation, resumed } from "../tasks/frames.js";
import { machine } from "../tasks/machine.js";
import type { Scope } from "./scopes.js";
import { Timer } from "./timer.js";

export class Alarm extends Timer {
  constructor(
    readonly deadline: Deadline,
    ms: number,
  ) {
    super(ms, deadline.scope.site);
    this.watch();
  }

  protected override fire(): void {
    super.fire();
    this.deadline.ring();
  }
}

function begin(_: number, deadline: Deadline): unknown {
  read(deadline, INTEREST);
  hold({ state: deadline, commit: () => deadline.watch() });
  return resumed();
}

export class Deadline implements Interest {
  /** The function's first fragment has committed or blocked. */
  tried = false;
  alarm: Alarm;

  constructor(
    readonly scope: Scope,
    readonly ms: number,
  ) {
    this.alarm = new Alarm(born(this), ms);
    const { root } = scope.branches[0];
    const first = continuation(null, begin, this);
    first.link = root.frame;
    root.frame = first;
  }

  ring(): void {
    machine.announce(this, "tried");
    if (this.tried) this.scope.stop(new DOMException(`The time of ${this.ms} ms ran out.`, "TimeoutError"));
  }

  watch(): void {
    if (this.tried) return;
    this.tried = true;
    const { root } = this.scope.branches[0];
    if (root.frame?.a === begin) root.frame = root.frame.link;
    machine.announce(this, "tried");
    if (this.alarm.fired) this.alarm = outside(() => new Alarm(this, 0));
  }

  unwatch(): void {}

  discard(): void {
    this.alarm.discard();
  }
}
