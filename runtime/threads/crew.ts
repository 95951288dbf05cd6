// A pool's workers, on real threads.
import type { Site } from "../base/values.js";
import type { Via } from "../memory/registers.js";
import type { Task } from "../tasks/task.js";
import { threadError } from "./errors.js";
import { MAX_THREADS, openHeap, thread } from "./layout.js";
import { freeThreads, Member } from "./members.js";
import { canLoadByUrl } from "./platform.js";
import { awaitWorker, type BundledModule, type Crew } from "./pool.js";

export class Workers implements Crew {
  private members: Member[] = [];
  private readonly name: string;
  private closed = false;

  constructor(
    private readonly module: URL | BundledModule,
    private readonly threads: number,
    site: Site,
  ) {
    this.name = module instanceof URL ? decodeURIComponent(module.pathname.replace(/.*\//, "")) : module.name;
    if (thread !== 0) throw threadError("pool-in-worker", [site]);
    if ("Deno" in globalThis) throw threadError("threads-unsupported", [site]);
    if (module instanceof URL && !canLoadByUrl()) throw threadError("worker-not-bundled", [site], this.name);
    if (threads > freeThreads()) throw threadError("too-many-threads", [], MAX_THREADS - 1);
    openHeap();
  }

  /** Also replaces workers that have stopped. */
  start(): void {
    this.members = this.members.filter((member) => !member.stopping);
    while (this.members.length < this.threads) this.members.push(new Member(this.module, this.name));
  }

  run(via: Via, name: string, args: unknown[], site: Site): unknown {
    return awaitWorker(via, (task) => this.send(task, name, args, site), site);
  }

  private send(task: Task, name: string, args: unknown[], site: Site): Promise<unknown> {
    if (this.closed) throw threadError("pool-closed", [site], name);
    this.start();
    const member = this.members.reduce((best, other) => (other.calls.size < best.calls.size ? other : best));
    // Equally busy workers take turns.
    this.members.push(...this.members.splice(this.members.indexOf(member), 1));
    return member.run(task, name, args, site);
  }

  close(): void {
    this.closed = true;
    for (const member of this.members) member.stop(({ name, site }) => threadError("pool-closed", [site], name));
  }
}
