// `JSON.stringify`. A `toJSON` or a getter may give an object that nothing else leads to, and only a replacer sees it.
import { isObject } from "../base/values.js";
import { addProxy, readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import type { Entry } from "../table/index.js";
import type { Behaviour } from "../tasks/callees.js";
import { builtin } from "./kinds.js";
import { readConverted } from "./reach.js";

type Replacer = (key: string, value: unknown) => unknown;

const keep: Replacer = (_, value) => ((r.ame$ = 0), value);

const isBoxed = (value: object): boolean => [String, Number, Boolean, BigInt].some((type) => value instanceof type);
const { isRawJSON } = JSON as { isRawJSON?(value: unknown): boolean };

/** A replacer that does what a list of keys would. */
function picker(list: unknown[]): Replacer {
  const isKey = (it: unknown): boolean => Object(it) instanceof String || Object(it) instanceof Number;
  const keys = [...new Set(list.filter(isKey).map(String))];
  // With one stand-in for each object, a cycle is still found.
  const standIns = new Map<object, object>();
  return (_, value) => {
    r.ame$ = 0;
    if (typeof value !== "object" || !value || Array.isArray(value) || isBoxed(value) || isRawJSON?.(value))
      return value;
    const handler: ProxyHandler<object> = {
      ownKeys: () => keys,
      getOwnPropertyDescriptor: () => ({ enumerable: true, configurable: true }),
      get: (_, key) => Reflect.get(value, key) as unknown,
    };
    if (!standIns.has(readAll(value))) standIns.set(value, addProxy(new Proxy({}, handler)));
    return standIns.get(value);
  };
}

export function stringifier(entry: Entry): Behaviour {
  const native = builtin(entry);
  return {
    step: true,
    call(fn, self, args, via, site) {
      const [value, replacer, space] = args;
      if (r.tracking && isObject(value) && typeof replacer !== "function") {
        args = [value, Array.isArray(replacer) ? picker(readConverted(replacer)) : keep, space];
      }
      return native.call(fn, self, args, via, site);
    },
  };
}
