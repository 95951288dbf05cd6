// The main thread's view of its workers: their tasks, their end, and whether any of them can still do anything.
import { host } from "../base/host.js";
import type { Site } from "../base/values.js";
import { UNREFERENCED, type Task } from "../tasks/task.js";
import { threadError } from "./errors.js";
import { control, DEAD, MAX_THREADS, openHeap, SIGNAL, wordsOf } from "./layout.js";
import { bury, condemn } from "./locks.js";
import { pack, packFailure, unpack } from "./messages.js";
import { startThread, type Thread } from "./platform.js";
import type { BundledModule } from "./pool.js";
import { IN_HEAP, type Idle, type Order, type Reply } from "./protocol.js";
import { handleSignals, signalAllBut, signals } from "./sleepers.js";
import { transactions } from "./transaction.js";

interface Call {
  task: Task;
  name: string;
  site: Site;
  unreferenced: boolean;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** By thread number. One that is being stopped keeps its number until it has. */
const members = new Map<number, Member>();
let calls = 0;

export function freeThreads(): number {
  return MAX_THREADS - 1 - members.size;
}

export class Member {
  readonly calls = new Map<number, Call>();
  stopping = false;
  private readonly number: number;
  private readonly thread: Thread;
  private orders = 0;
  /** A worker that has had no orders has no tasks to wait for. */
  private idle: Idle;
  private keepsAlive = true;

  constructor(
    module: URL | BundledModule,
    readonly name: string,
  ) {
    const buffers = openHeap();
    if (freeThreads() === 0) throw threadError("too-many-threads", [], MAX_THREADS - 1);
    for (this.number = 1; members.has(this.number);) this.number++;
    Atomics.store(control, wordsOf(this.number) + DEAD, 0);
    Atomics.store(control, wordsOf(this.number) + SIGNAL, 0);
    this.idle = { type: "idle", orders: 0, signal: 0, blocked: null };
    this.thread = startThread(module, {
      reply: (message) => this.receive(message),
      failed: (error) => this.crash(error),
      stopped: (why) => this.stopped(why),
    });
    const url = module instanceof URL ? module.href : null;
    this.thread.post({ buffers, thread: this.number, name, url, history: transactions.history });
    members.set(this.number, this);
    watchWorkers();
    review();
  }

  run(task: Task, name: string, args: unknown[], site: Site): Promise<unknown> {
    const id = ++calls;
    pack(args, IN_HEAP, `the arguments of ${name} at ${site}`, (args) =>
      this.send({ type: "start", id, name, args, site }),
    );
    const { signal } = task;
    const cancel = (): void => {
      if (!this.calls.has(id)) return;
      packFailure(signal.reason, IN_HEAP, "the reason", (reason) => this.send({ type: "cancel", id, reason }));
    };
    return new Promise((resolve, reject) => {
      this.calls.set(id, { task, name, site, unreferenced: false, resolve, reject });
      if (signal.aborted) cancel();
      else signal.addEventListener("abort", cancel);
    });
  }

  private send(order: Order): void {
    this.thread.post(order);
    this.orders++;
    this.review();
  }

  private receive(reply: Reply): void {
    if (reply.type === "crash") return this.crash(unpack(reply.error, IN_HEAP));
    if (reply.type === "idle") {
      this.idle = reply;
      // What it did last may have woken a task here, or on another worker.
      handleSignals();
      return review();
    }
    const call = this.calls.get(reply.id);
    if (!this.calls.delete(reply.id)) return;
    if (reply.how === "cancelled") call!.reject(call!.task.signal.reason);
    else (reply.how === "threw" ? call!.reject : call!.resolve)(unpack(reply.value, IN_HEAP));
  }

  private crash(error: unknown): void {
    if (this.stopping) return;
    if (this.calls.size === 0) host.fail(error);
    this.stop(() => error);
  }

  /** Its tasks fail with what `errorFor` gives. */
  stop(errorFor: (call: Call) => unknown): void {
    if (this.stopping) return;
    this.stopping = true;
    if (Atomics.load(control, wordsOf(this.number) + DEAD) === 0) condemn(this.number);
    this.thread.terminate();
    signalAllBut(this.number);
    for (const call of this.calls.values()) call.reject(errorFor(call));
    this.calls.clear();
    review();
  }

  private stopped(why: string): void {
    bury(this.number);
    members.delete(this.number);
    this.stop(({ name, site }) => threadError("worker-exited", [site], name, why));
    review();
  }

  /** Until another thread acts, it will do nothing. */
  private isQuiet(): boolean {
    const { orders, signal } = this.idle;
    return orders === this.orders && signal === Atomics.load(control, wordsOf(this.number) + SIGNAL);
  }

  review(): void {
    const busy = this.stopping || !this.isQuiet();
    if (busy !== this.keepsAlive) this.thread.keepAlive((this.keepsAlive = busy));
  }

  /** Null unless it has tasks that are blocked for ever. Asks again, if some of them have been allowed to be. */
  takeReport(): string | null {
    for (const [id, call] of this.calls) {
      if (call.unreferenced || (call.task.flags & UNREFERENCED) === 0) continue;
      call.unreferenced = true;
      this.send({ type: "unref", id });
    }
    const { blocked } = this.idle;
    if (blocked === null || this.stopping || !this.isQuiet()) return null;
    this.idle.blocked = null;
    return blocked.replace(/^ame: /, `ame: on worker ${this.number}, which runs ${this.name}, `);
  }
}

/**
 * The process stays alive while any worker is not quiet. Only a thread that is not quiet can signal one that is, and
 * this runs when it has done so or has become quiet itself, so the event loop runs dry just when every thread has.
 */
function review(): void {
  for (const member of members.values()) member.review();
}

function watchWorkers(): void {
  if (signals.onSignal !== null) return;
  signals.onSignal = review;
  host.onExhausted(() => {
    for (const member of members.values()) {
      const report = member.takeReport();
      if (report !== null) host.blockedForEver(report);
    }
  });
}
