// Writing to standard output or standard error is output, and is held like the console's.
import { host } from "../base/host.js";
import { readAll } from "../memory/reads.js";
import { r } from "../memory/registers.js";
import { OUTSIDE } from "../memory/transaction.js";
import type { Behaviour } from "../tasks/callees.js";
import { holdOutput, type Stream } from "./output.js";

const { process } = globalThis as Partial<typeof globalThis>;

export function standardStream(self: unknown): Stream | undefined {
  return (["stdout", "stderr"] as const).find((name) => self !== undefined && process?.[name] === self);
}

/** A stream's `write` is output on the two standard streams, and `otherwise` on any other. */
export function streamWrite(otherwise: Behaviour): Behaviour {
  return {
    step: true,
    call(fn, self, args, via, site) {
      const stream = standardStream(self);
      const [chunk, ...rest] = args;
      if (stream === undefined) return otherwise.call(fn, self, args, via, site);
      // Anything else is an error, which the caller has to get.
      const valid = typeof chunk === "string" || chunk instanceof Uint8Array;
      if (!valid || (r.tx === OUTSIDE && !host.print)) return Reflect.apply(fn, self, args);
      readAll(chunk);
      const copy = typeof chunk === "string" ? chunk : Buffer.from(chunk);
      holdOutput([stream, String(copy)], () => {
        if (!host.print) return void fn.call(self, copy, ...rest);
        host.print(String(copy), stream);
        const written = rest.at(-1);
        if (typeof written === "function") queueMicrotask(written as () => void);
      });
      return true;
    },
  };
}
