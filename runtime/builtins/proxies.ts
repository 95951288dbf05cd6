// Proxies that compiled code makes.
import { isObject, type Site } from "../base/values.js";
import { born, isNew } from "../memory/births.js";
import { addProxy, read } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { distrustAll, write } from "../memory/writes.js";
import type { Behaviour } from "../tasks/callees.js";
import { hold } from "../tasks/effects.js";
import { call } from "./calls.js";
import { proxyTargets } from "./taps.js";

interface Revocation {
  revoked: boolean;
}

/** Gives a proxy, for each trap that its handler lacks, the default with its barriers. */
function withDefaults(args: unknown[], site: Site, state?: Revocation): unknown[] {
  const [target, handler] = args as Record<string, unknown>[];
  if (!isObject(handler)) return args;
  const get = (_: object, name: keyof typeof Reflect & string): unknown => {
    if (state && read(state, "revoked").revoked) {
      throw new TypeError(`Cannot perform '${name}' on a proxy that has been revoked`);
    }
    const trap = read(handler, name)[name] ?? Reflect[name];
    return (...given: unknown[]) => call(trap, handler, given, 0, site, 0, `The trap ${name}`);
  };
  distrustAll();
  // Over the handler itself, a frozen one would forbid giving other traps than its own.
  return [target, new Proxy({}, { get } as ProxyHandler<object>)];
}

/** The engine cannot take a revocation back, so until the commit it is a variable that each trap tests. */
function revoker(revoke: () => void, state: Revocation): () => void {
  return () => {
    r.ame$ = 0;
    if (isNew(state)) return revoke();
    write(state, "revoked");
    state.revoked = true;
    hold({ state, commit: revoke });
  };
}

export const PROXY: Behaviour = {
  call(fn, self, args, _, site) {
    const state = born({ revoked: false });
    const result = Reflect.apply(fn, self, withDefaults(args, site, state)) as { proxy: object; revoke(): void };
    proxyTargets.set(addProxy(result.proxy), args[0] as object);
    result.revoke = revoker(result.revoke, state);
    return born(result);
  },
  construct(fn, args, site) {
    const proxy = addProxy(Reflect.construct(fn, withDefaults(args, site)) as object);
    proxyTargets.set(proxy, args[0] as object);
    return proxy;
  },
};
