// What a generated program may use at one place in its text.

/** Text that differs between the dialect's version of a program and the plain one. */
export const either = (dialect, plain) => `«${dialect}¦${plain}»`;

export function version(text, dialect) {
  const innermost = /«([^«»¦]*)¦([^«»¦]*)»/g;
  while (text.includes("«")) text = text.replace(innermost, dialect ? "$1" : "$2");
  return text;
}

export class Context {
  /** `{ name, type }`. A type that can be called also has `yields`. */
  names = [];
  /** The jumps that are allowed, as statements. */
  jumps = [];
  depth = 0;
  yields = true;
  awaits = true;
  /** In the body of a generator, where `yield` is its own. */
  generator = false;
  /** Its own `yield` is allowed, as it is outside `atomic` and `unprotected`. */
  produces = false;
  returns = false;
  /** More expressions and targets, such as `this.#x`. */
  places = [];
  values = [];

  constructor(random) {
    this.shared = { random, count: 0 };
  }

  /** The context of something nested, with a scope of its own. */
  inner(changes = {}) {
    return Object.assign(new Context(), this, { names: [...this.names], depth: this.depth + 1 }, changes);
  }

  /** The context of a function's parameters and body. */
  body(changes = {}) {
    return this.inner({ jumps: [], awaits: false, generator: false, produces: false, returns: true, ...changes });
  }

  below(limit) {
    return Math.floor(this.shared.random() * limit);
  }

  chance(probability) {
    return this.shared.random() < probability;
  }

  pick(list) {
    return list[this.below(list.length)];
  }

  /** Tries forms at random until one applies here. */
  choose(forms) {
    for (;;) {
      const text = this.pick(forms)(this);
      if (text) return text;
    }
  }

  fresh(hint) {
    return `${hint}${this.shared.count++}`;
  }

  declare(type, more = {}, name = this.fresh(type[0])) {
    this.names = [...this.names.filter((it) => it.name !== name), { name, type, ...more }];
    return name;
  }

  /** The name of something of one of these types, more often a recent one. */
  find(...types) {
    const all = this.names.filter((it) => types.includes(it.type) && (this.yields || !it.yields));
    return this.pick(this.chance(0.6) ? all.slice(-3) : all)?.name;
  }
}
