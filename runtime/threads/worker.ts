// A worker's side of a pool.
import "./index.js";
import { blockedReport, stuckInAwait } from "../tasks/exit.js";
import { fork } from "../tasks/forks.js";
import { abandonAwait } from "../tasks/lifecycle.js";
import { CANCELLED, type Task } from "../tasks/task.js";
import { host } from "../base/host.js";
import { threadError } from "./errors.js";
import { attach, thread } from "./layout.js";
import { bury } from "./locks.js";
import { pack, packFailure, unpack } from "./messages.js";
import { nodeThreads } from "./platform.js";
import { IN_HEAP, type Order, type Reply, type Setup } from "./protocol.js";
import { listen, signals } from "./sleepers.js";

type Exports = Record<string, unknown>;

const port = nodeThreads?.parentPort;
const tasks = new Map<number, Task>();
let orders = 0;

function reply(message: Reply): void {
  if (port) port.postMessage(message);
  else postMessage(message);
}

function replyFailure(id: number, error: unknown, what: string): void {
  packFailure(error, IN_HEAP, what, (value) => reply({ type: "end", id, how: "threw", value }));
}

function start({ id, name, args, site }: Order & { type: "start" }, exports: Exports, module: string): void {
  const fn = exports[name];
  if (typeof fn !== "function") return replyFailure(id, threadError("no-such-export", [], module, name), "an error");
  const task = fork(fn, undefined, unpack(args, IN_HEAP) as unknown[], site);
  tasks.set(id, task);
  const returned = (result: unknown): void =>
    pack(result, IN_HEAP, `the result of ${name}`, (value) => reply({ type: "end", id, how: "returned", value }));
  const threw = (error: unknown): void => {
    if (task.flags & CANCELLED && error === task.extras!.reason) reply({ type: "end", id, how: "cancelled" });
    else replyFailure(id, error, `what ${name} threw`);
  };
  void task
    .then(returned)
    .catch(threw)
    .then(() => tasks.delete(id));
}

/** Node passes a worker's output through the main thread's event loop, where later lines could overtake it. */
function writeDirectly(stream: NodeJS.WriteStream, descriptor: number): void {
  const { writeSync } = process.getBuiltinModule("node:fs");
  const nap = new Int32Array(new SharedArrayBuffer(4));
  stream._writev = (chunks, done) => {
    let bytes = Buffer.concat(chunks.map(({ chunk, encoding }) => Buffer.from(chunk, encoding)));
    while (bytes.length > 0) {
      try {
        bytes = bytes.subarray(writeSync(descriptor, bytes));
      } catch (error) {
        // Any other failure is the main thread's to report, when it next writes there.
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") break;
        Atomics.wait(nap, 0, 0, 1);
      }
    }
    done();
  };
}

function crash(error: unknown): void {
  packFailure(error, IN_HEAP, "an uncaught error", (error) => reply({ type: "crash", error }));
}

/** The port holds the thread's event loop only while it is idle, so that the loop runs dry whenever the work does. */
function reportIdleness(): void {
  host.onExhausted = () => {};
  signals.onSignal = () => port!.unref();
  process.on("beforeExit", () => {
    if (stuckInAwait.size > 0) return void setImmediate(() => stuckInAwait.forEach(abandonAwait));
    port!.ref();
    reply({ type: "idle", orders, signal: signals.handled, blocked: blockedReport() });
  });
}

function setUpNode(): void {
  writeDirectly(process.stdout, 1);
  writeDirectly(process.stderr, 2);
  reportIdleness();
  process.on("uncaughtException", (error) => {
    crash(error);
    process.exit(1);
  });
  // The main thread may be waiting for the token without a turn of its event loop.
  process.on("exit", () => bury(thread));
}

function setUpBrowser(): void {
  addEventListener("unhandledrejection", (event) => {
    event.preventDefault();
    crash(event.reason);
  });
}

/** Runs the tasks that the main thread sends, with the exports that `load` gives. */
export function serve(load: (setup: Setup) => Promise<Exports>): void {
  let name: string;
  let loaded: Promise<{ exports: Exports } | { error: unknown }> | null = null;

  function obey(order: Order, module: Awaited<NonNullable<typeof loaded>>): void {
    if (order.type === "cancel") tasks.get(order.id)?.cancel(unpack(order.reason, IN_HEAP));
    else if (order.type === "unref") tasks.get(order.id)?.unref();
    else if ("exports" in module) start(order, module.exports, name);
    else replyFailure(order.id, module.error, `the error from loading ${name}`);
  }

  function receive(message: Setup | Order): void {
    port?.unref();
    if ("type" in message) {
      orders++;
      return void loaded!.then((module) => obey(message, module));
    }
    attach(message.buffers, message.thread);
    name = message.name;
    if (port) setUpNode();
    else setUpBrowser();
    listen();
    loaded = load(message).then(
      (exports) => ({ exports }),
      (error: unknown) => ({ error }),
    );
  }

  if (port) port.on("message", receive);
  else addEventListener("message", ({ data }) => receive(data));
}
