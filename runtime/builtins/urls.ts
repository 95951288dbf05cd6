// A URL and its `searchParams` are two objects over one state, and so are a MIME type and its `params`.
import { isNew } from "../memory/births.js";
import { change, inFragment, touch } from "../memory/log.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare } from "../memory/writes.js";

const { URL: Url } = globalThis as Partial<typeof globalThis>;
const accessor = (key: string): PropertyDescriptor => Reflect.getOwnPropertyDescriptor(Url!.prototype, key)!;

/** Null for a part that is known to stand alone. A part cannot be asked for its whole. */
export const wholes = new WeakMap<object, object | null>();

export const isUrl = (value: unknown): value is URL => !!Url && value instanceof Url;

let getParameters: (() => object) | undefined;
const parametersOf = (url: URL): object => (getParameters ??= accessor("searchParams").get!).call(url);

/** Lets changes to its `searchParams` be found. True if they could not be before. */
export function linkUrl(url: URL): boolean {
  try {
    const parameters = parametersOf(url);
    return !wholes.has(parameters) && !!wholes.set(parameters, url);
  } catch {
    // It only inherits from the class.
    return false;
  }
}

let href: PropertyDescriptor | undefined;

const HREF: Slot = {
  swap(url: URL, _: unknown, state: string) {
    const current: unknown = href!.get!.call(url);
    href!.set!.call(url, state);
    return current;
  },
  whole: true,
  structural: false,
};

/** Comes before any change to a URL. */
export function changeUrl(url: URL): void {
  const parameters = parametersOf(url);
  prepare(url, ALL);
  prepare(parameters, ALL);
  if (!inFragment() || isNew(url)) touch(url, ALL);
  else change(HREF, url, ALL, (href ??= accessor("href")).get!.call(url));
  touch(parameters, ALL);
}

export function isUrlSetter(target: object, setter: object): target is URL {
  return isUrl(target) && Object.keys(Url!.prototype).some((key) => accessor(key).set === setter);
}
