// A fragment's dealings with promises take effect only if it commits.
import { errorFrom } from "../base/errors.js";
import type { Site } from "../base/values.js";
import { r, SIGNAL } from "../memory/registers.js";
import { OUTSIDE, rare } from "../memory/transaction.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { hold } from "../tasks/effects.js";
import type { Callable } from "../tasks/frames.js";
import { monitor } from "../tasks/monitor.js";
import { behaviourOf, COMPILED } from "./calls.js";
import { builtin, withCallback } from "./kinds.js";

export const PROMISE_ERRORS = {
  "detached-format": [
    "The call at @ gave undefined: the format function of an Intl object was taken for one that settles a promise.",
    "Call it as a method of its object, or wrap it in pure().",
  ],
};

const { then } = Promise.prototype;
const ignore = (): void => {};

/** What becomes of the transaction that is running when it is made. */
class Fate {
  private readonly tx = r.tx;
  private readonly mark = r.tx.mark;
  private committed: boolean | undefined;
  private release: (() => void) | undefined;
  /** A promise that is rolled back is nobody's, so its rejection is no failure. */
  promise: unknown;
  readonly state = null;

  constructor() {
    if (this.tx !== OUTSIDE) rare(this.tx).promises = true;
    hold(this);
  }

  commit(): void {
    this.committed = true;
    this.release?.();
  }

  undo(): void {
    this.committed = false;
    if (this.promise instanceof Promise) void then.call(this.promise, null, ignore);
  }

  /** Whether that same transaction is running now, so that it is undone with whatever happens now. */
  get isCurrent(): boolean {
    return this.committed === undefined && r.tx === this.tx && r.tx.mark === this.mark;
  }

  /** A callback that runs only after the commit. Subscribing with it at once keeps JavaScript's order of microtasks. */
  guard(callback: unknown): unknown {
    if (typeof callback !== "function") return callback;
    const guarded = (...args: unknown[]): unknown => {
      if (this.committed !== undefined) return this.committed ? callback(...args) : undefined;
      // The fragment has been switched out.
      return new Promise<void>((resolve) => (this.release = resolve)).then(() => guarded(...args));
    };
    return guarded;
  }
}

/** Holds the settling of a promise. Subscriptions that follow are held too, so that they keep their order. */
function holdSettling(settle: Callable, value: unknown): void {
  if (r.tx !== OUTSIDE) rare(r.tx).settles = true;
  hold({ state: [settle, value], commit: () => void settle(value) });
}

/**
 * A function that settles a promise which uncompiled code made. Only its result tells it from a `format` that
 * uncompiled code took off an object of Intl, and that comes too late for anything but an error.
 */
export const SETTLE: Behaviour = {
  step: true,
  call(fn, _, [value], __, site) {
    if (r.tx === OUTSIDE) return fn(value);
    holdSettling(() => {
      if (fn(value) !== undefined) throw errorFrom("detached-format", PROMISE_ERRORS["detached-format"], [site], []);
    }, value);
  },
};

/** The same for one made by compiled code. It checks for itself, since native code may be the one to call it. */
function settler(settle: Callable, fate: Fate): Callable {
  const guarded: Callable = (value) => {
    r.ame$ = 0;
    if (fate.isCurrent) settle(value);
    else holdSettling(settle, value);
  };
  return monitor?.settler?.(guarded, settle) ?? guarded;
}

export const PROMISE: Behaviour = {
  call: (fn, self, args) => Reflect.apply(fn, self, args),
  construct(fn, args, site) {
    const fate = new Fate();
    const [executor] = withCallback(args, 0, site) as Callable[];
    // A compiled subclass has arguments of its own.
    const wrap = typeof executor === "function" && behaviourOf(fn as unknown as Callable, undefined) !== COMPILED;
    const start = (...natives: Callable[]): void => {
      const [resolve, reject] = monitor?.resolvers?.(natives) ?? natives;
      try {
        executor(settler(resolve, fate), settler(reject, fate));
      } catch (error) {
        reject(error);
      }
    };
    const promise = (fate.promise = Reflect.construct(fn, wrap ? [start] : args));
    // The executor may have blocked, which the constructor took for a rejection.
    if (r.aborting) throw SIGNAL;
    return promise;
  },
};

/** The static methods of Promise. */
export function promiseMaker(entry: Entry, method: string): Behaviour {
  const native = builtin({ ...entry, returns: "unknown" });
  return {
    step: true,
    call(fn, self, args, via, site) {
      const fate = new Fate();
      const held = entry.consumes && self === Promise && r.tx.rare?.settles;
      const result = native.call(fn, held ? HeldPromise : self, args, via, site) as Record<string, Callable>;
      if (method === "withResolvers") {
        result.resolve = settler(result.resolve, fate);
        result.reject = settler(result.reject, fate);
        fate.promise = result.promise;
      } else if (method !== "resolve" || result !== args[0]) fate.promise = result;
      return result;
    },
  };
}

/** Subscribes at the commit, and gives a promise that settles when the native one would. */
function holdThen(promise: unknown, callbacks: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const react = (callback: unknown, pass: Callable) => (value: unknown) => {
      try {
        if (typeof callback === "function") resolve(callback(value));
        else pass(value);
      } catch (error) {
        reject(error);
      }
    };
    hold({ commit: () => void then.call(promise, react(callbacks[0], resolve), react(callbacks[1], reject)) });
  });
}

/** Stands in for Promise in `all` and its kin, so that their subscriptions are held. */
function HeldPromise(executor: Callable): Promise<unknown> {
  return new Promise(executor);
}
HeldPromise.resolve = (value: unknown) => standIn(Promise.resolve(value));

function standIn(promise: unknown): { then: Callable; constructor: unknown } {
  return { constructor: Promise, then: (...callbacks) => holdThen(promise, callbacks) };
}

function subscribe(fn: Callable, self: unknown, args: unknown[], site: Site, callbacks: number): unknown {
  for (let at = 0; at < callbacks; at++) args = withCallback(args, at, site);
  if (r.tx === OUTSIDE) return Reflect.apply(fn, self, args);
  if (r.tx.rare?.settles) {
    if (callbacks === 1 && !(self instanceof Promise))
      return hold({ commit: () => void Reflect.apply(fn, self, args) });
    if (self instanceof Promise && self.constructor === Promise && self.then === then) {
      // `catch` and `finally` are defined by `then`, so they can be given a stand-in.
      return fn === then ? holdThen(self, args) : Reflect.apply(fn, standIn(self), args);
    }
  }
  const fate = new Fate();
  const guarded = args.map((callback, at) => (at < callbacks ? fate.guard(callback) : callback));
  return (fate.promise = Reflect.apply(fn, self, guarded));
}

/** `then`, `catch`, `finally`, `queueMicrotask` and `process.nextTick`. */
export function subscriber(callbacks: number): Behaviour {
  return { step: true, call: (fn, self, args, _, site) => subscribe(fn, self, args, site, callbacks) };
}
