// `ame-lang/threads` for the explorer. Shared values are ordinary memory and workers' tasks are ordinary tasks, all in
// one thread, so the mode's rules apply to them. Each worker still has its own instance of its modules.
import { isObject, type Site } from "../base/values.js";
import { call } from "../builtins/calls.js";
import { born } from "../memory/births.js";
import { read } from "../memory/reads.js";
import { r, type Via } from "../memory/registers.js";
import { write } from "../memory/writes.js";
import type { Region } from "../std/region.js";
import { exposed } from "../stepped/exposure.js";
import { addLasting } from "../stepped/intrinsics.js";
import { pause, wait } from "../tasks/control.js";
import { continuation, resumed, type Callable } from "../tasks/frames.js";
import { threadError } from "./errors.js";
import { checkHeapSize } from "./layout.js";
import { pack, unpack, type References } from "./messages.js";
import { crews, type BundledModule, type Crew } from "./pool.js";
import { shapes } from "./struct.js";
import { freedError, handleFor, storage, type Block, type Content, type Shape, type Shared } from "./values.js";

export * from "./api.js";

export function reserveHeap(bytes: number): void {
  r.ame$ = 0;
  checkHeapSize(bytes);
}

const LIVE = Symbol("allocated");

// Reports name a location after the class of its object.
class SharedRecord {}
class SharedArray {}

type Contents = Record<PropertyKey, Content | boolean>;

class OrdinaryBlock implements Block {
  readonly contents: Contents;

  constructor(readonly shape: Shape) {
    const contents = (this.contents = (shape.kind === null ? new SharedRecord() : new SharedArray()) as Contents);
    for (let index = 0; index < shape.length; index++) {
      const kind = shape.kind === null ? shape.kinds[index] : shape.kind;
      Object.defineProperty(contents, this.keyOf(index), { ...PLAIN, value: kind === "ref" ? null : 0 });
    }
    contents[LIVE] = true;
    born(contents);
  }

  private keyOf(index: number): PropertyKey {
    return this.shape.kind === null ? this.shape.names[index] : index;
  }

  private checkLive(): void {
    if (!read(this.contents, LIVE)[LIVE]) throw freedError(this.shape);
  }

  get(index: number): Content {
    this.checkLive();
    const key = this.keyOf(index);
    return read(this.contents, key)[key] as Content;
  }

  set(index: number, value: Content): void {
    this.checkLive();
    this.contents[write(this.contents, this.keyOf(index), value) as PropertyKey] = value;
  }

  free(): void {
    this.checkLive();
    write(this.contents, LIVE);
    this.contents[LIVE] = false;
  }

  join(): object {
    this.checkLive();
    return this.contents;
  }
}

const PLAIN = { writable: true, enumerable: true, configurable: true };

function clone(value: unknown, what: string): unknown {
  const passed: (Shared | Region)[] = [];
  const references: References = { name: (it) => passed.push(it) - 1, find: (at) => passed[at as number] };
  return unpack(pack(value, references, what, structuredClone), references);
}

type Exports = Record<string, unknown>;

class OrdinaryCrew implements Crew {
  /** The worker that gets the next task. */
  turn = 0;
  closed = false;
  // The explorer sees the modules' variables by itself, and must not take these functions for hidden state.
  readonly #module: BundledModule;
  #instances: Exports[] = [];
  /** Set if the module's top level waits. */
  #loading: Promise<unknown> | null = null;

  constructor(
    module: BundledModule,
    private readonly threads: number,
  ) {
    this.#module = module;
  }

  start(): void {
    const loads = Array.from({ length: this.threads }, () => this.#module.load!() as Exports | Promise<Exports>);
    if (loads[0] instanceof Promise) this.#loading = Promise.all(loads).then((all) => (this.#instances = all));
    else this.#instances = loads as Exports[];
  }

  run(via: Via, name: string, args: unknown[], site: Site): unknown {
    if (read(this, "closed").closed) throw threadError("pool-closed", [site], name);
    const { turn } = read(this, "turn");
    if (this.threads > 1) write(this, "turn");
    this.turn = (turn + 1) % this.threads;
    const job = { crew: this, turn, name, site };
    const copies = clone(args, `the arguments of ${name} at ${site}`) as unknown[];
    // The task's first fragment is not the one that picks its worker, or it would conflict with every other's.
    const frames = this.#loading === null ? pause(via, site) : wait(this.#loading, via, site);
    return continuation(frames, runOnWorker, job, copies);
  }

  exported(turn: number, name: string): Callable {
    const fn = this.#instances[turn][name];
    if (typeof fn !== "function") throw threadError("no-such-export", [], this.#module.name, name);
    return fn as Callable;
  }

  close(): void {
    write(this, "closed");
    this.closed = true;
  }
}

interface Job {
  crew: OrdinaryCrew;
  turn: number;
  name: string;
  site: Site;
}

function runOnWorker(via: Via, { crew, turn, name, site }: Job, args: unknown[]): unknown {
  resumed();
  const result = call(crew.exported(turn, name), undefined, args, via, site);
  return r.suspending ? continuation(result, afterWaiting, name) : cloneResult(result, name);
}

function afterWaiting(_: Via, name: string): unknown {
  return cloneResult(resumed(), name);
}

function cloneResult(result: unknown, name: string): unknown {
  const what = `the result of ${name}`;
  const isThenable = isObject(result) && typeof (result as Promise<unknown>).then === "function";
  return isThenable ? Promise.resolve(result).then((value) => clone(value, what)) : clone(result, what);
}

storage.create = (shape) => {
  addLasting(shape.prototype, 1);
  const block = new OrdinaryBlock(shape);
  const handle = handleFor(block);
  exposed.states.set(handle, [block]);
  return born(handle);
};

shapes.onDefine = (shape) => addLasting(shape, 2);

crews.cores = 2;
crews.onFunction = (fn, crew) => void exposed.states.set(fn, [crew, fn.name]);
crews.hire = (module, threads, site) => {
  if (module instanceof URL) throw threadError("worker-not-bundled", [site], module.pathname.replace(/.*\//, ""));
  return born(new OrdinaryCrew(module, threads));
};
