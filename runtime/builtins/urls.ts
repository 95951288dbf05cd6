// A URL and its `searchParams` are two objects over one state, and so are a MIME type and its `params`.
import { nameBit } from "../base/contract.js";
import { isNew } from "../memory/births.js";
import { change, inFragment, touch } from "../memory/log.js";
import { r } from "../memory/registers.js";
import { ALL, type Slot } from "../memory/transaction.js";
import { prepare } from "../memory/writes.js";

const { URL: Url } = globalThis as Partial<typeof globalThis>;
const accessor = (key: string): PropertyDescriptor => Reflect.getOwnPropertyDescriptor(Url!.prototype, key)!;

/** Null for a part that is known to stand alone. A part cannot be asked for its whole. */
export const wholes = new WeakMap<object, object | null>();

export const isUrl = (value: unknown): value is URL => !!Url && value instanceof Url;

let getParameters: (() => object) | undefined;
const parametersOf = (url: URL): object => (getParameters ??= accessor("searchParams").get!).call(url);

/** Lets changes to its `searchParams` be found. */
export function linkUrl(url: URL): void {
  try {
    wholes.set(parametersOf(url), url);
  } catch {
    // It only inherits from the class.
  }
}

export const URL_SETTERS = "href protocol username password host hostname port pathname search hash".split(" ");

const watched = new WeakSet<object>();

/** Makes every change to a URL or to its parameters wake those who read it. True if it may have missed one. */
export function watchUrl(target: object): boolean {
  if (!Url || !(target instanceof Url || target instanceof URLSearchParams) || watched.has(target)) return false;
  watched.add(target);
  if (isUrl(target)) linkUrl(target);
  // Otherwise a setter has a barrier only if a task waits under its own name.
  for (const name of URL_SETTERS) r.watch |= r.alwaysWatch |= nameBit(name);
  return true;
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
  return isUrl(target) && URL_SETTERS.some((key) => accessor(key).set === setter);
}
