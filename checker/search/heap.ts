// Hashes everything that can be reached from some values, whatever the objects' addresses.
import { generatorState } from "../../runtime/builtins/generators.js";
import { hiddenStateOf } from "../../runtime/builtins/inspect.js";
import { isProxy } from "../../runtime/memory/reads.js";
import { r } from "../../runtime/memory/registers.js";
import { Field } from "../../runtime/memory/slots.js";
import type { Mark } from "../../runtime/memory/transaction.js";
import { Cell, Import, ModuleVariable } from "../../runtime/memory/variables.js";
import { PARKED } from "../../runtime/memory/waiter.js";
import { exposed } from "../../runtime/stepped/exposure.js";
import { lastingNumber } from "../../runtime/stepped/intrinsics.js";
import { entryTasks } from "../../runtime/tasks/exit.js";
import { Frame, isContinuation, resumed } from "../../runtime/tasks/frames.js";
import { monitor, useMonitor } from "../../runtime/tasks/monitor.js";
import { DONE, Task } from "../../runtime/tasks/task.js";
import { Digest } from "./digest.js";
import { isInspectable, kindOfHeirs } from "./kinds.js";
import type { Observer } from "./observer.js";
import { Deferred } from "./promises.js";

const [UNDEFINED, NULL, FALSE, TRUE, INTEGER, NUMBER, STRING, BIGINT, SYMBOL, OBJECT, LASTING, HOLE] = Array(12).keys();
const FUNCTION_KEYS = new Set<unknown>(["length", "name", "prototype", "arguments", "caller"]);
const { getPrototypeOf, getOwnPropertyDescriptor, ownKeys } = Reflect;

const identities = new WeakMap<object, number>();
let identityCount = 0;

export class HeapDigest extends Digest {
  /** Something was reached whose state cannot be seen. */
  opaque = false;
  /** The opaque objects that have no name yet. */
  readonly unnamed: object[] = [];
  readonly seen = new Map<unknown, number>();
  private readonly queue: object[] = [];

  constructor(private readonly observer: Observer) {
    super();
  }

  value(value: unknown): void {
    switch (typeof value) {
      case "undefined":
        return this.int(UNDEFINED);
      case "boolean":
        return this.int(value ? TRUE : FALSE);
      case "number":
        if (Object.is(value | 0, value)) return (this.int(INTEGER), this.int(value));
        return (this.int(NUMBER), this.number(value));
      case "string":
        return (this.int(STRING), this.text(value));
      case "bigint":
        return (this.int(BIGINT), this.text(String(value)));
      default:
        return value === null ? this.int(NULL) : this.reference(value as object | symbol);
    }
  }

  values(values: ArrayLike<unknown>, length = values.length): void {
    this.int(length);
    for (let at = 0; at < length; at++) this.value(values[at]);
  }

  /** What an exposure gives. One that throws has met a binding that is not initialised yet. */
  exposure(values: () => unknown[]): void {
    try {
      this.values(values());
    } catch {
      this.opaque = true;
      this.observer.hidden = true;
    }
  }

  /** For the runtime's own functions and constants, which every run shares. */
  identity(object: object): void {
    if (!identities.has(object)) identities.set(object, ++identityCount);
    this.int(identities.get(object)!);
  }

  /** Goes through the objects that have been met. */
  drain(): void {
    const { queue } = this;
    for (let at = 0; at < queue.length; at++) this.contents(queue[at]);
    queue.length = 0;
  }

  protected reference(value: object | symbol): void {
    let index = this.seen.get(value);
    if (index === undefined) {
      const lasting = typeof value === "symbol" ? undefined : lastingNumber(value);
      if (lasting !== undefined) return (this.int(LASTING), this.int(lasting));
      this.seen.set(value, (index = this.seen.size));
      if (typeof value === "symbol") this.text(`${String(value)} ${Symbol.keyFor(value) !== undefined}`);
      else this.queue.push(value);
    }
    this.int(typeof value === "symbol" ? SYMBOL : OBJECT);
    this.int(index);
  }

  /** Frames are never changed and never compared, so which of them are shared does not matter. */
  frames(frame: Frame | null): void {
    for (; frame !== null; frame = frame.link) {
      this.int(frame.at);
      if (isContinuation(frame)) this.identity(frame.a as object);
      else {
        this.value(frame.fn);
        this.value(frame.self);
        this.value(frame.a);
      }
      this.value(frame.b);
      this.value(frame.c);
      this.value(frame.d);
      this.value(frame.e);
      this.value(frame.f);
    }
    this.int(-1);
  }

  private contents(object: object): void {
    const state = exposed.states.get(object);
    if (state !== undefined) return this.values(state);
    // Even `instanceof` would run a trap, or throw once the proxy is revoked.
    if (isProxy(object) || this.observer.run.stage.surroundings.isProxy?.(object)) return this.hidden(object);
    if (typeof object === "function") return this.function(object);
    if (object instanceof ModuleVariable) return this.exposure(() => [object.v]);
    // Places are known by these names, so states that differ in them cannot stand in for each other.
    this.int(this.observer.names.get(object) ?? 0);
    if (object instanceof Cell) return this.value(object.v);
    if (object instanceof Task) return this.task(object);
    if (object instanceof Frame) return this.frames(object);
    if (object instanceof Field) return this.text(object.name);
    if (object instanceof Import) return;
    const prototype = getPrototypeOf(object);
    if (prototype === Array.prototype) return this.array(object as unknown[]);
    if (prototype === Object.prototype) return isMark(object) ? this.mark(object) : this.properties(object);
    const source = this.observer.promises.sourceOf(object);
    if (source !== undefined) return this.value(source);
    if (object instanceof Deferred) {
      this.opaque ||= this.observer.promises.isSubscribed(object) && object.state === "pending";
      return this.values([object.state, object.value]);
    }
    const generator = generatorState(object);
    if (generator !== undefined) return this.value(generator);
    this.inheritance(object, prototype);
    this.instance(object, prototype);
  }

  task(task: Task): void {
    const idle = this.observer.run.actorOf.get(task)?.idle;
    this.int(idle ? task.flags & ~PARKED : task.flags);
    this.value(task.input);
    // The innermost frame of an `await` goes on holding its operand after the wait is over.
    this.frames(task.frame?.a === resumed && isContinuation(task.frame) ? task.frame.link : task.frame);
    if (task.extras === null) return;
    const { promises } = this.observer;
    const { reason, controller, inner } = task.extras;
    const awaited = promises.awaited.get(task);
    const { owner, shield } = task.extras;
    if (owner ?? shield) this.values([owner, shield]);
    // Its AsyncLocalStorage stores cannot be seen.
    this.opaque ||= task.extras.context !== undefined;
    if ((reason ?? inner ?? awaited ?? null) !== null) this.values([reason, inner, awaited]);
    // What is to follow from its promise or its signal cannot be seen.
    const heard = controller !== null || (promises.isHeard(task) && !entryTasks.has(task));
    if (heard && (task.flags & DONE) === 0) this.opaque = true;
  }

  private mark({ parent, site, length, effects, catching }: Mark): void {
    this.values([parent, site, length, effects, catching]);
  }

  private array(array: unknown[]): void {
    this.int(array.length);
    for (let at = 0; at < array.length; at++) {
      if (array[at] !== undefined || at in array) this.value(array[at]);
      else this.int(HOLE);
    }
    if (!Object.isExtensible(array)) this.value(Object.isFrozen(array));
    // A template's strings have `raw`.
    if (this.observer.altered.has(array) || !Object.isExtensible(array))
      this.properties(array, (key) => key === "length" || /^\d+$/.test(String(key)));
  }

  private properties(object: object, skips?: (key: PropertyKey) => boolean): void {
    for (const key of ownKeys(object)) {
      if (skips?.(key)) continue;
      const { value, get, set, writable, enumerable, configurable } = getOwnPropertyDescriptor(object, key)!;
      this.value(key);
      this.value(value);
      if (!(writable && enumerable && configurable)) this.values([get, set, writable, enumerable, configurable]);
    }
    if (!skips) this.value(Object.isExtensible(object));
  }

  private inheritance(object: object, prototype: object | null): void {
    for (; prototype !== null && prototype !== Object.prototype; prototype = getPrototypeOf(prototype)) {
      const theClass = getOwnPropertyDescriptor(prototype, "constructor")?.value as object | undefined;
      const exposure = exposed.classes.get(prototype);
      if (exposure !== undefined) {
        this.value(theClass);
        const { privateFields, essence } = exposure;
        this.exposure(() => (essence ? essence(privateFields(object)) : privateFields(object)));
      } else if (typeof theClass === "function" && !isInspectable(theClass)) this.text((theClass as () => void).name);
      else this.value(prototype);
    }
    this.value(prototype);
  }

  private instance(object: object, prototype: object | null): void {
    const state = hiddenStateOf(object);
    if (state !== undefined) return this.values(state);
    const kind = kindOfHeirs(prototype);
    if (kind === "opaque") return this.hidden(object);
    try {
      switch (kind) {
        case "array":
          if (Array.isArray(object)) this.array(object);
          break;
        case "map":
          Map.prototype.forEach.call(object, (value, key) => (this.value(key), this.value(value)));
          break;
        case "set":
          Set.prototype.forEach.call(object, (value) => this.value(value));
          break;
        case "weak":
          this.weak(object as WeakMap<object, unknown>);
          break;
        case "valued":
          this.value(object instanceof Date ? Date.prototype.getTime.call(object) : object.valueOf());
          break;
        case "regexp":
          this.text(String(object));
          break;
        case "error":
          // The stack names the explorer's own frames, which differ from run to run.
          return this.properties(object, (key) => key === "stack");
        case "view":
          return this.values([
            (object as DataView).buffer,
            (object as DataView).byteOffset,
            (object as DataView).byteLength,
          ]);
        case "buffer":
          for (const byte of new Uint8Array(object as ArrayBuffer)) this.int(byte);
      }
    } catch {
      // It only inherits from such an object, and is none itself.
    }
    this.int(-1);
    this.properties(object);
  }

  /** Its entries are known from the writes to it. Those that it was made with are not. */
  private weak(collection: WeakMap<object, unknown>): void {
    const isMap = collection instanceof WeakMap;
    for (const key of this.observer.weakKeys.get(collection) ?? []) {
      const has = (isMap ? WeakMap : WeakSet).prototype.has.call(collection, key);
      this.values([key, has, isMap && WeakMap.prototype.get.call(collection, key)]);
    }
  }

  private function(fn: object): void {
    const exposure = exposed.classes.get(fn);
    if (exposure !== undefined) {
      this.text(exposure.code);
      this.exposure(exposure.captured);
      this.exposure(() => exposure.privateFields(fn));
      this.value(getPrototypeOf(fn));
    } else if (isInspectable(fn)) this.exposure(() => this.captured(fn as () => unknown));
    else {
      const state = hiddenStateOf(fn);
      return state ? this.values(state) : this.hidden(fn);
    }
    const { altered } = this.observer;
    if (exposure !== undefined || altered.has(fn)) this.properties(fn, (key) => FUNCTION_KEYS.has(key));
    if (altered.size === 0) return;
    if (altered.has(fn)) this.values(["name", "length"].map((key) => getOwnPropertyDescriptor(fn, key)?.value));
    const { prototype } = fn as { prototype?: object };
    if (prototype !== undefined && (altered.has(prototype) || (altered.has(fn) && exposure === undefined)))
      this.properties(Object(prototype));
  }

  private captured(fn: () => unknown): unknown[] {
    exposed.code = "";
    const watching = monitor;
    useMonitor(null);
    r.ame$ = -1;
    try {
      fn();
    } catch {
      // A generator's shell finds that its body has given no frame.
    }
    r.ame$ = 0;
    useMonitor(watching);
    if (exposed.code === "") throw new TypeError("The function did not expose itself");
    this.text(exposed.code);
    return exposed.captured;
  }

  private hidden(object: object): void {
    this.opaque = true;
    const name = this.observer.names.get(object);
    if (name === undefined) this.unnamed.push(object);
    this.int(name ?? 0);
  }
}

function isMark(object: object): object is Mark {
  return "outermost" in object && "onYield" in object && "catching" in object;
}
