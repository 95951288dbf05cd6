// The text of the function that applies one class's decorators, in the order that TypeScript does.

/** Gives the state of one evaluation of a class. The class calls `member` for each decorated member, then `apply`. */
export const DECORATION = `(name, classDecorators) {
  const members = [];
  const [ofInstance, ofStatics, ofClass] = [[], [], []];

  function callable(value, what) {
    if (value !== void 0 && typeof value !== "function") throw new TypeError(what + " has to be a function.");
    return value;
  }
  function decorate(decorator, value, context, initializers) {
    let done = false;
    const addInitializer = (initializer) => {
      if (done) throw new TypeError("addInitializer cannot be called after its decorator has returned.");
      initializers.push(callable(initializer ?? null, "An initializer"));
    };
    const result = decorator(value, { ...context, addInitializer });
    done = true;
    return result;
  }
  function run(initializers, self) {
    for (const initializer of initializers) initializer.call(self);
  }
  function applyTo(member, Class, metadata) {
    const { kind, key, isStatic, isPrivate, decorators, access } = member;
    const home = isStatic ? Class : Class.prototype;
    const descriptor = kind === "field" ? {} : Object.getOwnPropertyDescriptor(home, key);
    const part = kind === "method" ? "value" : kind === "getter" ? "get" : "set";
    const initializers = kind === "field" || kind === "accessor" ? member.after : isStatic ? ofStatics : ofInstance;
    for (let index = decorators.length - 1; index >= 0; index--) {
      const context = { kind, name: key, static: isStatic, private: isPrivate, access: { ...access }, metadata };
      const value = kind === "accessor" ? { get: descriptor.get, set: descriptor.set } : descriptor[part];
      const result = decorate(decorators[index], value, context, initializers);
      if (result === void 0) continue;
      if (kind === "field") member.initial.unshift(callable(result, "What a decorator returns"));
      else if (kind !== "accessor") descriptor[part] = callable(result, "What a decorator returns");
      else {
        if (typeof result !== "object" || result === null)
          throw new TypeError("What the decorator of an accessor returns has to be an object.");
        descriptor.get = callable(result.get, "get") ?? descriptor.get;
        descriptor.set = callable(result.set, "set") ?? descriptor.set;
        if (callable(result.init, "init")) member.initial.unshift(result.init);
      }
    }
    if (kind !== "field") Object.defineProperty(home, key, descriptor);
    member.descriptor = descriptor;
  }

  const state = {
    members,
    original: void 0,
    result: void 0,
    member(kind, key, isStatic, isPrivate, decorators, access) {
      members.push({ kind, key, isStatic, isPrivate, decorators, access, initial: [], after: [], descriptor: void 0 });
    },
    apply(Class) {
      const metadataKey = Symbol.metadata ?? Symbol.for("Symbol.metadata");
      const metadata = Object.create(Object.getPrototypeOf(Class)[metadataKey] ?? null);
      state.original = Class;
      for (let turn = 0; turn < 4; turn++) {
        for (const member of members)
          if ((member.kind === "field" ? 2 : 0) + (member.isStatic ? 0 : 1) === turn) applyTo(member, Class, metadata);
      }
      for (const { kind, key, isStatic, isPrivate } of members)
        if (isPrivate && kind !== "field") delete (isStatic ? Class : Class.prototype)[key];
      for (let index = classDecorators.length - 1; index >= 0; index--) {
        const result = decorate(classDecorators[index], Class, { kind: "class", name, metadata }, ofClass);
        Class = callable(result, "What a decorator returns") ?? Class;
      }
      Object.defineProperty(Class, metadataKey, { value: metadata, writable: true, enumerable: true, configurable: true });
      return (state.result = Class);
    },
    start: (self, isStatic) => run(isStatic ? ofStatics : ofInstance, self),
    initial(index, self, value) {
      for (const initializer of members[index].initial) value = initializer.call(self, value);
      return value;
    },
    after: (index, self) => run(members[index].after, self),
    finish() {
      run(ofClass, state.result);
      return state.result;
    },
    home: (value) => (value === state.result ? state.original : value),
  };
  return state;
}`;
