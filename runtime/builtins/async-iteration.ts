// Async generators and `for await`.
import { isObject, type Site } from "../base/values.js";
import { born } from "../memory/births.js";
import { peek } from "../memory/describe.js";
import { isProxy } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { OUTSIDE, rare } from "../memory/transaction.js";
import { startAsync } from "../tasks/async-functions.js";
import { hold } from "../tasks/effects.js";
import { Frame, name, type Callable } from "../tasks/frames.js";
import { CANCELLED, Task } from "../tasks/task.js";
import { call } from "./calls.js";
import { bindParameters, checkResult, Completion, type Delegate } from "./generators.js";

/** Stands for the operand of a `return()` call, which a native generator cannot get at. */
const GIVEN = Symbol();

/** No code sees an async generator being made, so its age is that of its first frame, told when its body starts. */
export const asyncGenerators = { started: null as Frame | null };

/** Evaluates an async generator's parameters. */
export function bindAsyncParameters(body: Callable): Frame {
  const start = born(bindParameters(body));
  if (r.tx !== OUTSIDE) rare(r.tx).promises = true;
  return start;
}

/** Drives a compiled body. Each stretch from one of its yields to the next is an async function's task. */
export async function* asyncGenerator(frame: Frame, site: Site, received?: unknown): AsyncGenerator<unknown, unknown> {
  const body = frame.fn!;
  if (asyncGenerators.started === null && r.tx.rare?.promises) asyncGenerators.started = frame;
  for (;;) {
    const copy = Object.assign(new Frame(0, null), frame, { link: null, fn: body, self: undefined });
    const task = new Task(copy, site);
    task.input = received;
    const stretch = startAsync(task);
    while (stretch.waits()) {
      try {
        stretch.settle(await stretch.awaited, false);
      } catch (error) {
        stretch.settle(error, true);
      }
    }
    const result = stretch.result();
    if (!(result instanceof Frame)) return result;
    frame = name(result, body, undefined);
    const { a: operand, b: delegated } = frame.link!;
    let returning = true;
    try {
      received = delegated ? yield* operand as AsyncIterable<unknown> : yield operand;
      returning = false;
    } catch (error) {
      received = new Completion(true, error);
      returning = false;
    } finally {
      const value = returning ? yield* asyncGenerator(frame, site, new Completion(false, GIVEN)) : GIVEN;
      // eslint-disable-next-line no-unsafe-finally -- the body's own `finally` has returned something else
      if (value !== GIVEN) return value;
    }
  }
}

/** The same steps as JavaScript's own adapter from a synchronous iterator. */
function fromSynchronous({ iterator, next }: Delegate, site: Site): Delegate {
  const forward = (method: () => unknown) => async () => {
    const fn = method();
    const { done, value } =
      fn === undefined ? { done: true, value: undefined } : checkResult(call(fn, iterator, [], 0, site));
    return { value: await value, done };
  };
  return { iterator: { return: forward(() => iterator.return ?? undefined) }, next: forward(() => next ?? null) };
}

interface AsyncCursor extends Delegate {
  readonly adapted: boolean;
  /** Ends a request that is under way, for a stream whose iterator would let it finish first. */
  readonly interrupt?: () => void;
}

/** The same steps as a web stream's own iterator, but `return` does not wait for its turn. */
function fromStream(stream: ReadableStream, site: Site): AsyncCursor {
  const reader = call(stream.getReader, stream, [], 0, site) as ReadableStreamDefaultReader;
  const release = (): void => reader.releaseLock();
  function next(): unknown {
    const result = call(reader.read, reader, [], 0, site) as ReturnType<typeof reader.read>;
    result.then(({ done }) => done && release(), release);
    return result;
  }
  function close(): unknown {
    const result = call(reader.cancel, reader, [], 0, site) as Promise<void>;
    release();
    return result.then(() => ({ done: true }));
  }
  return { iterator: { return: close }, next, adapted: true };
}

export function iterateAsync(source: unknown, site: Site): AsyncCursor {
  const method = (source as AsyncIterable<unknown>)[Symbol.asyncIterator];
  const adapted = method === undefined || method === null;
  const open = adapted ? (source as Iterable<unknown>)[Symbol.iterator] : method;
  if (typeof open !== "function") throw new TypeError("The operand of for await is not async iterable");
  // The name comes first, since the host is slow to make the class.
  const isStream = !adapted && peek(open, "name") === "values";
  if (isStream && open === globalThis.ReadableStream?.prototype.values)
    return fromStream(source as ReadableStream, site);
  const iterator = call(open, source, [], 0, site) as Delegate["iterator"];
  if (!isObject(iterator)) throw new TypeError("Result of the Symbol.asyncIterator method is not an object");
  const cursor = { iterator, next: iterator.next };
  // The iterator of one of Node's streams names it, and destroys it on `return`.
  const isNodes = !isProxy(iterator) && peek(iterator, "stream") === source && "_readableState" in (source as object);
  const interrupt = isNodes ? () => void (source as { destroy(): void }).destroy() : undefined;
  return { ...(adapted ? fromSynchronous(cursor, site) : cursor), adapted, interrupt };
}

/** Calls `next`, or another method, and gives what is to be awaited. */
export function request({ iterator, adapted }: AsyncCursor, method: unknown, site: Site): unknown {
  return adapted ? (method as () => unknown)() : call(method, iterator, [], 0, site);
}

/**
 * A `for await` is left while its iterator is at work, by the error in `thrown`. If that is a cancellation, the iterator
 * is closed. Nothing waits for that, since it takes its turn after a request that may never end.
 */
export function closeIfCancelled(cursor: AsyncCursor, thrown: unknown[] | false, site: Site): void {
  const { task } = r;
  if (!thrown || task === null || (task.flags & CANCELLED) === 0 || thrown[0] !== task.extras!.reason) return;
  const commit = (): void => {
    const method = cursor.iterator.return;
    cursor.interrupt?.();
    // As in JavaScript, the error that leaves the loop is the one that counts.
    if (typeof method === "function") new Promise((resolve) => resolve(request(cursor, method, site))).catch(() => {});
  };
  hold({ state: cursor, commit });
}
