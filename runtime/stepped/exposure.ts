// State that JavaScript hides, as inspectable code reveals it.
import type { Site } from "../base/values.js";
import { r } from "../memory/registers.js";

interface ClassExposure {
  code: string;
  captured: () => unknown[];
  privateFields: (object: object) => unknown[];
  /** Gives those fields in a form that leaves out what makes no difference. */
  essence?: (fields: unknown[]) => unknown[];
}

export const exposed = {
  /** What the function that was asked last gave. */
  code: "",
  captured: [] as unknown[],
  /** By class, and by its prototype. */
  classes: new WeakMap<object, ClassExposure>(),
  /** All that one of the runtime's own proxies or closures depends on. */
  states: new WeakMap<object, unknown[]>(),
  /** The modules of the current run. Null outside an exploration. */
  modules: null as (() => unknown[])[] | null,
};

/** What a compiled function returns when it is called with a negative handshake. */
export function expose(code: string, captured: unknown[]): void {
  r.ame$ = 0;
  exposed.code = code;
  exposed.captured = captured;
}

export function exposeClass(
  theClass: { prototype: object },
  code: string,
  captured: ClassExposure["captured"],
  privateFields: ClassExposure["privateFields"],
): void {
  const exposure = { code, captured, privateFields };
  exposed.classes.set(theClass, exposure).set(theClass.prototype, exposure);
}

export function exposeModule(_site: Site, values: () => unknown[]): void {
  exposed.modules?.push(values);
}
